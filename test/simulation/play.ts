import { DAY, MINUTE, SECOND, utcDay } from "../../src/core/clock.ts";
import { catchUp } from "../../src/purchase/upkeep.ts";
import { auditLedger } from "../../src/spending/audit.ts";
import { isHeld } from "./books.ts";
import { resetDatabase } from "./machine/database.ts";
import { mkdirSync, writeFileSync } from "./machine/fs.ts";
import { here } from "./machine/here.ts";
import { HOME, Run } from "./run.ts";
import { inUsdc, WORK } from "./work.ts";

const MAX_ROUNDS = 8;

/** Plays one seed from an empty ledger to its audit. */
export async function playSeed(seed, onNote = undefined) {
  resetDatabase();
  const run = await play(new Run(seed, onNote), async (run) => {
    await work(run);
    await heal(run);
    await audit(run);
  });
  return { seed, failure: run.failure, payments: run.books.holds.size, steps: run.timeline.step, counts: run.counts };
}

/** Migrates the database. Code that loads on first use takes more turns then, so every way to pay is also used once. */
export async function warmUp() {
  const calm = () => Object.assign(new Run(0), { healed: true });
  const migrated = await play(calm(), audit);
  resetDatabase();
  const used = await play(calm(), async (run) => {
    for (const each of Object.values(WORK)) await each(run);
    await heal(run);
  });
  return migrated.failure ?? used.failure;
}

async function play(run, story) {
  here.run = run;
  furnish(run);
  let over = false;
  story(run).then(() => {
    over = true;
  }, run.failOnError);
  const isOver = () => {
    if (run.disk.isHeld) run.fail("no waiting inside a transaction", "a transaction is open at the end of a step");
    return over || run.failure;
  };
  await run.timeline.play(isOver).catch(run.failOnError);
  run.killAll();
  run.disk.sync();
  return run;
}

function furnish({ plan: { limits, maxPendingCount } }) {
  const config = {
    limits: Object.fromEntries(Object.entries(limits).map(([name, units]) => [name, inUsdc(units)])),
    offline: { maxPendingCount, maxTerminals: 4, minSecondsBetweenTerminals: 0 },
  };
  mkdirSync(HOME);
  writeFileSync(`${HOME}/config.json`, JSON.stringify(config));
  writeFileSync(`${HOME}/terminal.json`, JSON.stringify({ version: 1, id: "till", secret: "ab".repeat(32) }));
}

async function work(run) {
  const { plan, random, timeline } = run;
  const begun = [];
  while (run.orders.length < plan.orders) {
    run.mayJumpClock();
    const kind = random.weighted(plan.work);
    begun.push(WORK[kind](run).catch(run.failOnError));
    await timeline.sleep(random.between(0, 2 * plan.gapMs));
  }
  if (utcDay(timeline.now) !== utcDay(plan.start)) run.count("midnight");
  await Promise.all(begun);
  await WORK.sync(run);
}

/** No more faults, a right clock, and time enough for every signature to end. */
async function heal(run) {
  const { books, timeline } = run;
  run.healed = true;
  run.setClockRight();
  const isOpen = () => [...books.holds.keys()].some((id) => isHeld(books.durable.get(id) ?? {}));
  for (let round = 0; round < MAX_ROUNDS && isOpen(); round++) {
    run.killAll();
    await timeline.sleep([run.random.pick([2 * SECOND, 6 * MINUTE]), 20 * MINUTE][round] ?? 2 * DAY);
    await run.processAt(0).call("sync_queue", {});
    await run.processAt(0).command(catchUp);
  }
  run.promises.checkBooks();
}

async function audit(run) {
  const { problems, head } = await run.processAt(0).command(({ store }) => store.snapshot((db) => auditLedger(db)));
  run.note(`the ledger ends at ${head}`);
  if (problems.length > 0) run.fail("a clean audit", problems[0]);
}
