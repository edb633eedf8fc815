import { fork } from "node:child_process";
import { FAULTS, HARSH_EVERY, OUTCOMES } from "./plan.ts";

/** Harsh runs alone. */
export const QUICK = { firstSeed: HARSH_EVERY, stride: HARSH_EVERY, payments: 400 };
/** Until so many payments, a campaign goes on for the sake of a fault or an outcome that it has not met. */
const ENOUGH_TO_MEET_ALL = 5000;

/** A process that plays one seed at a time. */
export async function startWorker({ path }) {
  // A young heap that fits the processor's cache is a third faster than a large one.
  const child = fork(path, { execArgv: ["--max-semi-space-size=4"] });
  const next = (doing) =>
    new Promise((resolve, reject) => {
      const died = () => reject(new Error(`The simulation's worker died while ${doing}.`));
      child.once("exit", died).once("message", (message) => {
        child.off("exit", died);
        resolve(message);
      });
    });
  await next("starting");
  return {
    play: (seed, traced = false) => {
      child.send({ seed, traced });
      return next(`playing seed ${seed}`);
    },
    stop: () => child.kill(),
  };
}

/** Plays seeds in a row until there have been enough payments, or a promise is broken. */
export async function campaign(workers, { firstSeed, stride = 1, payments }, onProgress = () => {}) {
  const counts = Object.fromEntries([...Object.keys(FAULTS), ...OUTCOMES].map((what) => [what, 0]));
  const total = { runs: 0, payments: 0, steps: 0, counts, failure: undefined };
  const neverSeen = () => Object.keys(counts).filter((what) => counts[what] === 0);
  const wantsMore = () => total.payments < payments || (neverSeen().length > 0 && total.payments < ENOUGH_TO_MEET_ALL);
  let begun = 0;
  await Promise.all(
    workers.map(async (worker) => {
      while (wantsMore() && !total.failure) {
        const report = await worker.play(firstSeed + stride * begun++);
        total.runs += 1;
        total.payments += report.payments;
        total.steps += report.steps;
        for (const [what, count] of Object.entries(report.counts)) counts[what] = (counts[what] ?? 0) + count;
        total.failure ??= report.failure && describeFailure(report);
        onProgress(total);
      }
    }),
  );
  return { ...total, neverSeen: neverSeen() };
}

export function describeFailure({ seed, failure: { promise, what, step } }) {
  return `Seed ${seed}, step ${step}, breaks "${promise}": ${what}\nReplay it: npm run simulate -- --seed ${seed}`;
}
