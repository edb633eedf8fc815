import type { Output } from "../api.ts";

type Field = [key: string, label: string, hint: string];

// biome-ignore format: a table reads best with one row to a line
const GROUPS: { title: string; lists?: boolean; fields: Field[] }[] = [
  { title: "Limits", fields: [
    ["limits.perCall", "Each call", "USDC for one payment"],
    ["limits.perDay", "Each day", "USDC in a UTC day"],
    ["limits.perMonth", "Each month", "USDC in a UTC month"],
    ["limits.approveAbove", "Ask me above", "USDC; a dearer payment waits for you"],
    ["limits.perServiceDay", "Each service", "USDC to one host in a day"],
    ["limits.perEndpointDay", "Each endpoint", "USDC to one URL in a day"],
    ["limits.perSession", "Each session", "USDC in one run of an agent"],
    ["limits.callsPerMinute", "Payments a minute", "For the whole wallet"],
    ["payees.minTrustScore", "Least trust score", "A payee's AgentStamp score, 0 to 100"],
  ] },
  { title: "Who may be paid", lists: true, fields: [
    ["services.allow", "Allowed services", "One to a line, such as *.example.com. Empty allows all."],
    ["services.block", "Blocked services", "A block wins over an allow."],
    ["payees.allow", "Allowed payees", "One address to a line. Empty allows all."],
    ["payees.block", "Blocked payees", "One address to a line."],
    ["networks", "Networks", "Such as base or stellar. Empty allows all."],
  ] },
];

interface Props {
  rules: Output<"rules">;
  values: Record<string, string>;
  /** The last refusal, which starts with the key that it is about. */
  refusal?: string;
  onType(field: string, typed: string): void;
}

export function RuleForm({ rules, values, refusal, onType }: Props) {
  return (
    <>
      {GROUPS.map(({ title, lists, fields }) => (
        <section key={title} class="card">
          <h2>{title}</h2>
          <div class={lists ? "fields lists" : "fields"}>
            {fields.map(([key, label, hint]) => {
              const override = rules.overrides.find(({ field }) => field === key);
              const control = {
                id: key,
                value: values[key] ?? "",
                spellcheck: false,
                autocomplete: "off",
                "aria-describedby": `${key}-hint`,
                "aria-invalid": refusal?.startsWith(`${key} `),
                onInput: (event: { currentTarget: { value: string } }) => onType(key, event.currentTarget.value),
              };
              return (
                <div key={key} class="field">
                  <label for={key}>{label}</label>
                  {lists ? (
                    <textarea {...control} rows={3} />
                  ) : (
                    <input
                      {...control}
                      placeholder={rules.defaults[key] ? `${rules.defaults[key]} by default` : "none"}
                    />
                  )}
                  <small id={`${key}-hint`} class={override ? "overridden" : undefined}>
                    {override
                      ? `${override.variable} overrides this with ${override.amount ?? "a value that cannot be read"}.`
                      : hint}
                  </small>
                </div>
              );
            })}
          </div>
        </section>
      ))}
    </>
  );
}
