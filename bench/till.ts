import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { homeAt } from "../src/config/home.ts";
import { type Agent, jsonOf } from "../src/sandbox/agent.ts";
import { type HubAccess, hubPayments } from "../src/sandbox/hub-payments.ts";
import type { Launch, Rig } from "./rig.ts";
import { withAgent } from "./with-agent.ts";

const AMOUNT = "4.20";
/** The limits are still checked on every payment. They are only too high to be met. */
const CONFIG = { offline: { maxTotalPendingValue: "1000000", maxPerDay: "1000000" } };

/** One card terminal's home, and what it has accepted. */
export interface Till {
  offline: Launch;
  online: Launch;
  accepted: string[];
}

export async function newTill(rig: Rig, hub: HubAccess): Promise<Till> {
  const { args, env } = await rig.newPurser();
  writeFileSync(homeAt(env.PURSER_HOME).config, JSON.stringify(CONFIG), { mode: 0o600 });
  const online = { ...env, PURSER_HUB_URL: hub.url, PURSER_HUB_KEY: hub.key };
  return { online: { args, env: online }, offline: { args, env: { ...online, PURSER_OFFLINE: "1" } }, accepted: [] };
}

/** The milliseconds of each payment, every one by another card. A refusal or a retry is fast, so either throws. */
export async function timeCardPayments(
  { client }: Agent,
  till: Till,
  { calls, withIds }: { calls: number; withIds: boolean },
): Promise<number[]> {
  const times: number[] = [];
  while (times.length < calls) {
    const payment = {
      amount: AMOUNT,
      cardToken: `tok-${randomUUID()}`,
      ...(withIds && { transactionId: randomUUID() }),
    };
    const start = performance.now();
    const answer = await client.callTool({ name: "pay_offline", arguments: payment });
    times.push(performance.now() - start);
    const result = jsonOf(answer);
    if (!result.accepted || !result.queued || result.retry) {
      throw new Error(`A card payment was not newly queued: ${JSON.stringify(result)}`);
    }
    till.accepted.push(String(result.transactionId));
  }
  return times;
}

/** The milliseconds that a new process, once connected, takes to empty the queue. */
export function timeDrain(till: Till): Promise<number> {
  return withAgent(till.online, async (agent) => {
    const start = performance.now();
    // A sync that outlasts a tool's deadline answers with what it has done so far.
    for (;;) {
      const report = await agent.call("sync_queue");
      if (report.failed === 0 && report.remaining === 0) return performance.now() - start;
      if (report.failed !== 0 || !report.uploaded) throw new Error(`A sync went wrong: ${JSON.stringify(report)}`);
    }
  });
}

/** Throws unless the hub has confirmed each accepted payment once, and has no other. */
export async function checkHub(hub: HubAccess, tills: readonly Till[]): Promise<void> {
  const accepted = tills.flatMap((till) => till.accepted);
  const recorded = await hubPayments(hub);
  const confirmed = new Set(recorded.filter(({ status }) => status === "confirmed").map((each) => each.transactionId));
  const missing = accepted.filter((id) => !confirmed.delete(id)).length;
  if (missing > 0 || recorded.length !== accepted.length) {
    throw new Error(`${accepted.length} payments were accepted. The hub has ${recorded.length}, and lacks ${missing}.`);
  }
}
