import { describe } from "vitest";
import { NO_LITESVM, solanaWorld } from "../support/solana.ts";
import { keepsThePromises } from "./promises.ts";

describe.skipIf(NO_LITESVM)("on Solana", () => keepsThePromises("exact, by an SPL transfer", solanaWorld));
