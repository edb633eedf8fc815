import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { bundleWorker } from "./bundle.ts";
import { campaign, QUICK, startWorker } from "./campaign.ts";

const PATIENCE_MS = 180_000;

const shared = {};

beforeAll(async () => {
  shared.bundle = await bundleWorker();
  shared.worker = await startWorker(shared.bundle);
}, PATIENCE_MS);

afterAll(() => {
  shared.worker?.stop();
  shared.bundle?.remove();
});

test("the four promises hold in a world where every fault strikes", { timeout: PATIENCE_MS }, async () => {
  const { failure, neverSeen } = await campaign([shared.worker], QUICK);
  expect(failure).toBeUndefined();
  expect(neverSeen).toEqual([]);
});

test("a seed replays step for step, in another process and after other runs", { timeout: PATIENCE_MS }, async () => {
  const fresh = await startWorker(shared.bundle);
  onTestFinished(fresh.stop);
  const other = await shared.worker.play(10, true);
  const [first, second] = [await shared.worker.play(5, true), await fresh.play(5, true)];
  expect(first.trace.join("\n")).toMatch(/commits pay_.*the ledger ends at/s);
  expect(second).toEqual(first);
  expect(other.trace).not.toEqual(first.trace);
});
