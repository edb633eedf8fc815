import fc from "fast-check";

fc.configureGlobal({ seed: 402, numRuns: 300 });
