import type { Node } from "jsonc-parser";
import { accept, type Result } from "../core/errors.ts";
import { findNetwork, type Network } from "../core/networks.ts";
import { badConfig, quoted } from "./bad-config.ts";
import { isUnset, readKeys, readWholeNumber, type Source, typedIn } from "./config-keys.ts";
import { parseServicePattern, type ServicePattern } from "./service-pattern.ts";

const MAX_TRUST_SCORE = 100;
const ADDRESS = /^(?:0x[0-9a-f]{40}|[gcm][a-z2-7]{55,68}|(?!0x)[1-9a-z]{32,44})$/;

/** Who may be paid, and where. An empty list of what is allowed allows everything, and a block wins over an allow. */
export interface Policy {
  services: Record<"allow" | "block", readonly ServicePattern[]>;
  /** Addresses are in lower case. */
  payees: Record<"allow" | "block", ReadonlySet<string>> & { minTrustScore?: number };
  networks: readonly Network[];
}

export const OPEN_POLICY: Policy = {
  services: { allow: [], block: [] },
  payees: { allow: new Set(), block: new Set() },
  networks: [],
};

interface Kind<T> {
  parse(typed: string): T | undefined;
  wanted: string;
}

const SERVICE: Kind<ServicePattern> = {
  parse: parseServicePattern,
  wanted: "a host, such as api.example.com or *.example.com",
};
const PAYEE: Kind<string> = { parse: (typed) => typed.toLowerCase().match(ADDRESS)?.[0], wanted: "an address" };
const NETWORK: Kind<Network> = { parse: findNetwork, wanted: "a network that Purser pays on, such as base or stellar" };

export function readPolicy(source: Source, sections: ReadonlyMap<string, Node>): Result<Policy> {
  const services = readSection(source, sections, "services", SERVICE);
  if (!services.ok) return services;
  const payees = readSection(source, sections, "payees", PAYEE, ["minTrustScore"]);
  if (!payees.ok) return payees;
  const networks = readList(source, sections.get("networks"), "networks", NETWORK);
  if (!networks.ok) return networks;

  const least = payees.value.keys.get("minTrustScore");
  const score = least && readWholeNumber(source, least, "payees.minTrustScore");
  if (score && !score.ok) return score;
  if (score && score.value > MAX_TRUST_SCORE)
    return badConfig(`payees.minTrustScore in ${source.path} is above ${MAX_TRUST_SCORE}, which no payee has.`);
  return accept({
    services: { allow: services.value.allow, block: services.value.block },
    payees: { allow: new Set(payees.value.allow), block: new Set(payees.value.block), minTrustScore: score?.value },
    networks: networks.value,
  });
}

function readSection<T>(
  source: Source,
  sections: ReadonlyMap<string, Node>,
  name: string,
  kind: Kind<T>,
  others: readonly string[] = [],
): Result<{ allow: T[]; block: T[]; keys: ReadonlyMap<string, Node> }> {
  const section = sections.get(name);
  const keys = section
    ? readKeys(section, source.path, ["allow", "block", ...others])
    : accept(new Map<string, Node>());
  if (!keys.ok) return keys;
  const allow = readList(source, keys.value.get("allow"), `${name}.allow`, kind);
  if (!allow.ok) return allow;
  const block = readList(source, keys.value.get("block"), `${name}.block`, kind);
  return block.ok ? accept({ allow: allow.value, block: block.value, keys: keys.value }) : block;
}

/** One item may stand without its brackets. A blank item is refused: left out, it could empty a list and so open it. */
function readList<T>(source: Source, node: Node | undefined, name: string, { parse, wanted }: Kind<T>): Result<T[]> {
  const list: T[] = [];
  for (const item of node?.type === "array" ? (node.children ?? []) : node ? [node] : []) {
    const typed = typedIn(source, item);
    const value = isUnset(item) ? undefined : parse(typed);
    if (value === undefined)
      return badConfig(`${name} in ${source.path} has ${quoted(typed)}, which is not ${wanted}.`);
    list.push(value);
  }
  return accept(list);
}
