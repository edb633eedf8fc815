import { later } from "./here.ts";

export const setTimeout = (ms) => new Promise((resolve) => later(Math.max(1, ms), resolve));
export const setImmediate = () => new Promise((resolve) => later(0, resolve));
