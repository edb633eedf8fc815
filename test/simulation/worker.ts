import { setImmediate as nextTurn } from "node:timers/promises";
import { takeOverTime } from "./machine/globals.ts";
import { takeOverSqlite } from "./machine/sqlite.ts";
import { playSeed, warmUp } from "./play.ts";

takeOverTime();
takeOverSqlite();
const failure = await warmUp();

process.on("message", async ({ seed, traced }) => {
  const trace = [];
  const report = failure
    ? { seed, failure, payments: 0, steps: 0, counts: {} }
    : await playSeed(seed, traced && ((line) => trace.push(line)));
  // A rejection that nobody handled ends this process now, while its seed is still the one in hand.
  await nextTurn();
  process.send({ ...report, trace });
});
process.send("ready");
