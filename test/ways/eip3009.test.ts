import { evmWorld } from "../support/sandbox.ts";
import { keepsThePromises } from "./promises.ts";

keepsThePromises("exact, by EIP-3009", evmWorld);
