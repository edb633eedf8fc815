import { here } from "./here.ts";

export * from "node:crypto";

export const randomBytes = (length) => here.run.random.bytes(length);
