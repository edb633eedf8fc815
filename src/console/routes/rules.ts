import * as z from "zod";
import { DEFAULT_LIMITS, LIMIT_VARIABLES, VARIABLE_LIMITS } from "../../config/limits.ts";
import { MAX_SETTINGS_BYTES } from "../../config/saved-json.ts";
import { readVariable } from "../../config/variables.ts";
import { accept } from "../../core/errors.ts";
import { formatMoney, parseUsdc } from "../../core/money.ts";
import { endRaises } from "../../spending/rules/agent-limits.ts";
import { editConfig, readConfigDraft } from "../edit-config.ts";
import { defineRoute } from "../route.ts";

export const rules = defineRoute({
  method: "GET",
  input: z.strictObject({}),
  verbatim: true,
  run: async ({ purser, environment }) => {
    const draft = readConfigDraft(purser.home);
    if (!draft.ok) return draft;
    const overrides = VARIABLE_LIMITS.flatMap((name) => {
      const variable = LIMIT_VARIABLES[name];
      const typed = readVariable(environment, variable);
      if (typed === undefined) return [];
      const parsed = parseUsdc(typed);
      return { field: `limits.${name}`, variable, amount: parsed.ok ? formatMoney(parsed.money) : undefined };
    });
    const defaults: Record<string, string> = Object.fromEntries(
      (["perCall", "perDay"] as const).map((name) => [`limits.${name}`, formatMoney(DEFAULT_LIMITS[name])]),
    );
    return accept({ ...draft.value, path: purser.home.config, overrides, defaults });
  },
});

const version = z.string().max(64);

export const saveRules = defineRoute({
  method: "POST",
  input: z.union([
    z.strictObject({ version, text: z.string() }),
    z.strictObject({ version, fields: z.record(z.string(), z.string()) }),
  ]),
  // The file's quotes and line ends double when they are sent as JSON.
  maxBodyBytes: 2 * MAX_SETTINGS_BYTES,
  verbatim: true,
  run: async ({ purser }, edit) => {
    const before = purser.context();
    const saved = await editConfig(purser.home, edit);
    const after = purser.context();
    if (before.ok && after.ok)
      await endRaises(purser.store, before.value.settings.limits, after.value.settings.limits, purser.clock());
    return saved;
  },
});
