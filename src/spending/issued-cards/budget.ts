import type { CardBudget } from "../../config/cards.ts";
import { OPEN_POLICY } from "../../config/policy.ts";
import { type Refusal, refuse } from "../../core/errors.ts";
import { budgetUnits, formatBudget, formatMoney, type Money } from "../../core/money.ts";
import type { Realm } from "../../core/networks.ts";
import type { Db } from "../../store/schema.ts";
import { whyStopped } from "../rules/check-rules.ts";
import { cardBudgetBucket, readTotal, spentInMonth } from "../totals.ts";
import type { CardLimits } from "./limits.ts";

export function noBudget(currency?: string): Refusal {
  return refuse(
    "over_limit",
    {
      message: `The owner has set no budget for cards${currency ? ` in ${currency}` : ""}.`,
      next: 'Nothing was paid. Ask the owner to add one to config.json, such as "cards": { "currency": "USD", "perDay": "50" }.',
    },
    { rule: "cards.perDay" },
  );
}

/** The freeze and revocation. The lists of hosts, addresses and networks say nothing of a merchant. */
export function whyAgentIsStopped(db: Db, agent: string): Promise<Refusal | undefined> {
  return whyStopped(db, { agent }, OPEN_POLICY);
}

/** In budget units, below zero if merchants have taken more than they were allowed. */
export async function leftOfBudget(
  db: Db,
  realm: Realm,
  { currency, perDay, perMonth }: CardBudget,
  now: number,
): Promise<{ units: bigint; rule: string }> {
  const bucket = cardBudgetBucket(realm, currency.code, now);
  const today = budgetUnits(perDay) - (await readTotal(db, bucket)).spent;
  const month = perMonth ? budgetUnits(perMonth) - (await spentInMonth(db, bucket)) : today;
  return month < today ? { units: month, rule: "cards.perMonth" } : { units: today, rule: "cards.perDay" };
}

/** Whether one more charge of this amount fits. It is binding only in the transaction that places the hold. */
export async function checkBudget(
  db: Db,
  realm: Realm,
  budget: CardBudget,
  amount: Money,
  now: number,
): Promise<Refusal | undefined> {
  const { units, rule } = await leftOfBudget(db, realm, budget, now);
  if (budgetUnits(amount) <= units) return undefined;
  const left = formatBudget(units > 0n ? units : 0n, budget.currency);
  return over(rule, `This is ${formatMoney(amount)} ${amount.asset.code}, and ${left} is left of the budget for cards`);
}

/** No approval lets a card's limits pass the owner's own. */
export function checkCeilings(limits: CardLimits, budget: CardBudget): Refusal | undefined {
  const pairs = [
    ["amount", "perCharge"],
    ["amount", "perDay"],
    ["dailyLimit", "perDay"],
    ["maxPerCharge", "perCharge"],
  ] as const;
  for (const [name, rule] of pairs) {
    const [wanted, most] = [limits[name], budget[rule]];
    if (wanted && most && wanted.units > most.units) {
      const figure = `${formatMoney(wanted)} ${wanted.asset.code}`;
      return over(`cards.${rule}`, `${name} is ${figure}, and the owner allows ${formatMoney(most)}`);
    }
  }
  return undefined;
}

function over(rule: string, message: string): Refusal {
  const next = "Nothing was paid or changed. Ask for less, or ask the owner to raise the limit in config.json.";
  return refuse("over_limit", { message: `${message} (${rule}).`, next }, { rule });
}
