#!/usr/bin/env node
import { fileURLToPath } from "node:url";
import { runProgram } from "./cli/program.ts";

await runProgram(fileURLToPath(import.meta.url));
