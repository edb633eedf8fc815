import { capIn, type ExposureLimits } from "../config/exposure-limits.ts";
import { MINUTE, SECOND } from "../core/clock.ts";
import { type Refusal, refuse } from "../core/errors.ts";
import { budgetUnits, formatBudget, formatMoney } from "../core/money.ts";
import { type Exposure, readExposure } from "../spending/exposure.ts";
import type { Draft } from "../spending/ledger.ts";
import { CLOCK_SLACK_MS } from "../spending/offline-state.ts";
import { readTakings, takenBucket } from "../spending/totals.ts";
import type { Db } from "../store/schema.ts";

export interface Taking {
  draft: Draft;
  party: string;
  terminalId: string;
  /** The machine's own clock. The draft's time is never earlier than an earlier payment's. */
  now: number;
}

type Breach = [limit: keyof ExposureLimits, message: string];

/** The first `offline` limit that taking this payment on trust would pass. Binding only inside its transaction. */
export async function checkExposure(tx: Db, taking: Taking, limits: ExposureLimits): Promise<Refusal | undefined> {
  const exposure = await readExposure(tx, taking.party);
  const breach =
    overValue(exposure, await readTakings(tx, takenBucket(taking.draft)), taking, limits) ??
    overTime(exposure, taking, limits);
  if (!breach) return undefined;
  const [limit, message] = breach;
  return refuse(
    "over_exposure",
    {
      message: `${message} (offline.${limit})`,
      next: "Nothing was accepted. Take this payment online, or sync and try again.",
    },
    { requireOnline: true, limit },
  );
}

function overValue(
  { shares }: Exposure,
  takings: { today: bigint; held: bigint },
  { draft }: Taking,
  limits: ExposureLimits,
): Breach | undefined {
  const { amount } = draft;
  const who = whoOf(draft);
  const count = shares.reduce((sum, share) => sum + share.payments, 0);
  if (count >= limits.maxPendingCount)
    return ["maxPendingCount", `${who} has ${count} payments pending, and may have ${limits.maxPendingCount}.`];

  const own = shares
    .filter(({ currency }) => currency === amount.asset.code)
    .reduce((sum, share) => sum + share.units, 0n);
  const shown = (units: bigint): string => formatBudget(units, amount.asset);
  const over = (
    limit: "maxPendingValue" | "maxTotalPendingValue" | "maxPerDay",
    used: bigint,
    what: string,
  ): Breach | undefined => {
    const cap = capIn(limits[limit], amount.asset);
    if (used + budgetUnits(amount) <= cap) return undefined;
    return [
      limit,
      `This is ${formatMoney(amount)} ${amount.asset.code}. ${what} ${shown(used)}, and the most is ${shown(cap)}.`,
    ];
  };
  return (
    over("maxPendingValue", own, `${who} has pending`) ??
    over("maxTotalPendingValue", takings.held, "All that is pending comes to") ??
    over("maxPerDay", takings.today, "Today's takings come to")
  );
}

function overTime(
  { shares, oldestAt }: Exposure,
  { draft, terminalId, now }: Taking,
  limits: ExposureLimits,
): Breach | undefined {
  const who = whoOf(draft);
  if (oldestAt !== undefined && now < draft.createdAt - CLOCK_SLACK_MS) {
    return ["windowMinutes", `${who} has a payment pending, and the clock has gone back, so its age cannot be told.`];
  }
  if (oldestAt !== undefined && draft.createdAt - oldestAt > limits.windowMinutes * MINUTE) {
    return ["windowMinutes", `${who} has had a payment pending for more than ${limits.windowMinutes} minutes.`];
  }

  const elsewhere = shares.filter(({ terminal }) => terminal !== terminalId);
  const terminals = new Set(elsewhere.map(({ terminal }) => terminal)).size + 1;
  if (terminals > limits.maxTerminals) {
    return [
      "maxTerminals",
      `${who} would have payments pending at ${terminals} terminals, and may at ${limits.maxTerminals}.`,
    ];
  }
  const gap = limits.minSecondsBetweenTerminals;
  if (elsewhere.some(({ latest_at }) => draft.createdAt - latest_at < gap * SECOND)) {
    return ["minSecondsBetweenTerminals", `${who} paid at another terminal less than ${gap} seconds ago.`];
  }
  return undefined;
}

function whoOf({ kind }: Draft): string {
  return kind === "card" ? "This card" : "This payer";
}
