import {
  CARD_DESCRIPTIONS,
  EXPOSURE_DESCRIPTIONS,
  LIMIT_DESCRIPTIONS,
  POLICY_DESCRIPTIONS,
  RPC_VARIABLES,
  VARIABLE_DESCRIPTIONS,
} from "../../src/config/descriptions.ts";
import { capIn, DEFAULT_EXPOSURE, type ExposureLimits } from "../../src/config/exposure-limits.ts";
import { DEFAULT_LIMITS, LIMIT_VARIABLES, type Limits, VARIABLE_LIMITS } from "../../src/config/limits.ts";
import { rpcVariable, VARIABLE_NAMES } from "../../src/config/variables.ts";
import { BUDGET_USDC, formatMoney, USDC } from "../../src/core/money.ts";
import { NETWORKS } from "../../src/core/networks.ts";
import { code, table } from "./markdown.ts";

const NONE = "none";

export function settingsBlocks(): Record<string, string> {
  return {
    variables: variables(),
    limits: keys("limits.", LIMIT_DESCRIPTIONS, (name, meaning) => [defaultLimit(name), meaning]),
    lists: keys("", POLICY_DESCRIPTIONS, (_name, meaning) => [NONE, meaning]),
    offline: keys("offline.", EXPOSURE_DESCRIPTIONS, (name, meaning) => [defaultExposure(name), meaning]),
    cards: keys("cards.", CARD_DESCRIPTIONS, (_name, [meaning, whenUnset = NONE]) => [whenUnset, meaning]),
    networks: table(
      ["name", "CAIP-2 id", "realm", "RPC variable", "default"],
      NETWORKS.map((network) => [
        code(network.name),
        code(network.id),
        network.realm,
        code(rpcVariable(network)),
        code(network.publicRpcUrl),
      ]),
    ),
  };
}

function variables(): string {
  const described = Object.values(VARIABLE_DESCRIPTIONS)
    .flatMap((group) => Object.keys(group))
    .flatMap((name) => (name === RPC_VARIABLES ? NETWORKS.map(rpcVariable) : name));
  const odd = [...described, ...VARIABLE_NAMES].find(
    (name) => !described.includes(name) || !VARIABLE_NAMES.includes(name),
  );
  if (odd) throw new Error(`${odd} must be in both descriptions.ts and variables.ts, in src/config.`);

  return Object.entries(VARIABLE_DESCRIPTIONS)
    .map(([heading, group]) => {
      const rows = Object.entries(group).map(([name, [meaning, whenUnset = NONE]]) => {
        const limit = VARIABLE_LIMITS.find((each) => LIMIT_VARIABLES[each] === name);
        return [code(name), limit ? defaultLimit(limit) : whenUnset, meaning];
      });
      return `### ${heading}\n\n${table(["variable", "default", "meaning"], rows)}`;
    })
    .join("\n\n");
}

function keys<Name extends string, Text>(
  prefix: string,
  descriptions: Record<Name, Text>,
  cells: (name: Name, text: Text) => string[],
): string {
  const rows = (Object.keys(descriptions) as Name[]).map((name) => [
    code(prefix + name),
    ...cells(name, descriptions[name]),
  ]);
  return table(["key", "default", "meaning"], rows);
}

function defaultLimit(name: keyof Limits): string {
  const limit = DEFAULT_LIMITS[name];
  return limit === undefined ? NONE : code(typeof limit === "number" ? String(limit) : formatMoney(limit));
}

function defaultExposure(name: keyof ExposureLimits): string {
  const limit = DEFAULT_EXPOSURE[name];
  return code(
    typeof limit === "number" ? String(limit) : formatMoney({ units: capIn(limit, USDC), asset: BUDGET_USDC }),
  );
}
