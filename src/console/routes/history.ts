import * as z from "zod";
import { DAY, utcDay } from "../../core/clock.ts";
import { accept } from "../../core/errors.ts";
import { formatBudget } from "../../core/money.ts";
import type { Db } from "../../store/schema.ts";
import { defineRoute } from "../route.ts";

const MAX_DAYS = 366;
const TOP = 8;

interface Sum {
  name: string;
  spent: bigint;
  payments: number;
}

/** From the running totals alone, so that it costs the same however many payments there are. */
export const history = defineRoute({
  method: "GET",
  input: z.strictObject({ days: z.coerce.number<number>().int().min(1).max(MAX_DAYS) }),
  run: async ({ purser }, { days }) => {
    const context = purser.context();
    if (!context.ok) return context;
    const now = purser.clock();
    const periods = Array.from({ length: days }, (_, index) => utcDay(now - (days - 1 - index) * DAY));
    const span = { realm: context.value.scope.realm, first: utcDay(now - (days - 1) * DAY), last: utcDay(now) };

    return purser.store.snapshot(async (db) => {
      const daily = await sums(db, span, "day", "period");
      return accept({
        total: shown(together("", daily)),
        byDay: periods.map((day) => shown(daily.find(({ name }) => name === day) ?? together(day, []))),
        byService: largest(await sums(db, span, "service", "subject")),
        byAgent: largest(await sums(db, span, "agent", "subject")),
      });
    });
  },
});

async function sums(
  db: Db,
  { realm, first, last }: Record<"realm" | "first" | "last", string>,
  scope: string,
  by: "period" | "subject",
): Promise<Sum[]> {
  const rows = await db
    .selectFrom("totals")
    .select((eb) => [
      eb.ref(by).as("name"),
      eb.cast<string>(eb.fn.sum("spent"), "text").as("units"),
      eb.cast<string>(eb.fn.sum("payments"), "text").as("count"),
    ])
    .where((eb) => eb.and({ realm, scope }))
    .where((eb) => eb.between("period", first, last))
    .groupBy(by)
    .execute();
  return rows.map(({ name, units, count }) => ({ name, spent: BigInt(units), payments: Number(count) }));
}

function largest(all: Sum[]) {
  const sorted = all.filter(({ payments }) => payments > 0).sort((a, b) => Number(b.spent - a.spent));
  const rest = sorted.slice(TOP);
  const others = rest.length > 1 ? [together(`${rest.length} others`, rest)] : rest;
  return [...sorted.slice(0, TOP), ...others].map(shown);
}

function together(name: string, parts: Sum[]): Sum {
  return {
    name,
    spent: parts.reduce((sum, { spent }) => sum + spent, 0n),
    payments: parts.reduce((sum, { payments }) => sum + payments, 0),
  };
}

function shown({ name, spent, payments }: Sum) {
  return { name, spent: formatBudget(spent), payments };
}
