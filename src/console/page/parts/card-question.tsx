import type { Approval } from "../../../spending/approvals/questions.ts";

type Asked = NonNullable<Approval["card"]>;

export function limitFacts({ amount, dailyLimit, maxPerCharge, allowedCategories }: Asked["limits"], currency: string) {
  return {
    "Single use": amount && `${amount} ${currency}`,
    "Each day": dailyLimit && `${dailyLimit} ${currency}`,
    "Each charge": maxPerCharge && `${maxPerCharge} ${currency}`,
    Merchants: allowedCategories?.join(", ").replaceAll("_", " ") || "any",
  };
}

export function cardWish({ id, last4, live, unfreeze }: Asked): string {
  const card = live ? "card" : "test card";
  return id ? `to ${unfreeze ? "unfreeze" : "loosen"} the ${card} ending ${last4}` : `for a new ${card}`;
}

/** Every limit that the card would have. What changes stands out. */
export function cardFacts({ limits, from, currency, label }: Asked, reason?: string) {
  const before: Record<string, string | undefined> | undefined = from && limitFacts(from, currency);
  const facts = Object.entries(limitFacts(limits, currency)).map(([name, value]) => [
    name,
    value && before?.[name] !== value ? (
      <strong key={name}>{before ? `from ${before[name]} to ${value}` : value}</strong>
    ) : (
      value
    ),
  ]);
  const quoted = (words?: string) =>
    words && (
      <q>
        <bdi>{words}</bdi>
      </q>
    );
  return { ...Object.fromEntries(facts), For: quoted(label), "It says": quoted(reason) };
}
