import { availableParallelism } from "node:os";
import { Command, InvalidArgumentError, Option } from "commander";
import { BREAKS } from "./breaks.ts";
import { bundleWorker } from "./bundle.ts";
import { campaign, describeFailure, QUICK, startWorker } from "./campaign.ts";

const PROGRESS_EVERY_MS = 10_000;

function wholeNumber(typed) {
  const digits = typed.trim().replace(/(?<=\d)[,_](?=\d{3})/g, "");
  if (!/^[1-9]\d{0,14}$/.test(digits)) throw new InvalidArgumentError("It must be a whole number above 0.");
  return Number(digits);
}

const options = new Command("npm run simulate --")
  .option("--payments <count>", "how many to make", wholeNumber, 1_000_000)
  .option("--first-seed <number>", "where the row of seeds begins", wholeNumber, 1)
  .option("--workers <count>", "how many processes play", wholeNumber, availableParallelism())
  .option("--seed <number>", "replay this one run, and print its trace", wholeNumber)
  .addOption(new Option("--break <name>", "break the code on purpose").choices(Object.keys(BREAKS)))
  .option("--breaks", "check that the quick run catches each break")
  .parse()
  .opts();

async function withWorkers(count, edits, work) {
  const bundle = await bundleWorker(edits);
  const workers = await Promise.all(Array.from({ length: count }, () => startWorker(bundle))).finally(bundle.remove);
  return work(workers).finally(() => {
    for (const worker of workers) worker.stop();
  });
}

async function replay([worker]) {
  const report = await worker.play(options.seed, true);
  console.log(report.trace.join("\n"));
  console.log(report.failure ? describeFailure(report) : `Seed ${report.seed} keeps every promise.`);
  return !report.failure;
}

async function playMany(workers) {
  const start = performance.now();
  let shownAt = start;
  const progress = ({ payments, runs, steps }) => {
    const seconds = (performance.now() - start) / 1000;
    return `${payments} payments, ${runs} runs, ${steps} steps in ${seconds.toFixed(0)} s (${(payments / seconds).toFixed(0)} payments a second)`;
  };
  const total = await campaign(workers, options, (sofar) => {
    if (performance.now() - shownAt < PROGRESS_EVERY_MS) return;
    shownAt = performance.now();
    console.error(progress(sofar));
  });
  for (const [what, count] of Object.entries(total.counts)) console.log(`${String(count).padStart(9)}  ${what}`);
  console.log(progress(total));
  const gap = total.neverSeen.length > 0 ? `These never happened: ${total.neverSeen.join("; ")}.` : undefined;
  console.log(total.failure ?? gap ?? "Every promise was kept.");
  return !total.failure && !gap;
}

async function catchBreaks() {
  let allCaught = true;
  for (const [name, edits] of Object.entries(BREAKS)) {
    const { failure } = await withWorkers(1, edits, (workers) => campaign(workers, QUICK));
    console.log(`${name}: ${failure?.split("\n")[0] ?? "NOT CAUGHT"}`);
    allCaught &&= failure !== undefined;
  }
  return allCaught;
}

const edits = BREAKS[options.break];
const passed = options.breaks
  ? await catchBreaks()
  : await (options.seed ? withWorkers(1, edits, replay) : withWorkers(options.workers, edits, playMany));
process.exitCode = passed ? 0 : 1;
