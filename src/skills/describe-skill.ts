import type * as z from "zod";
import { accept, type Result } from "../core/errors.ts";
import type { Network } from "../core/networks.ts";
import { pageOf } from "../purchase/answer-page.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { modeOf, paysOn } from "../wallet/mode.ts";
import type { Accounts } from "../wallet/wallet.ts";
import { endpointsAt, notListed } from "./choose-endpoint.ts";
import { loadSkill, type Skill } from "./load-skill.ts";
import { withLeadingSlash } from "./paths.ts";
import { isUsable } from "./payees.ts";
import type { endpointView, skillView } from "./views.ts";

const MAX_ENDPOINTS_BYTES = 24_000;
const MAX_GUIDE_BYTES = 16_000;
const MAX_PROBLEMS = 20;

type Shown = z.infer<typeof endpointView>;

/** Ever less of each endpoint, until the list fits. */
const ABRIDGEMENTS: readonly ((endpoint: Shown) => Shown)[] = [
  (endpoint) => endpoint,
  ({ outputSchema: _output, ...rest }) => rest,
  ({ outputSchema: _output, inputSchema: _input, ...rest }) => rest,
  ({ path, method, priceUsdc }) => ({ path, method, priceUsdc }),
];

export async function describeSkill(
  context: Context,
  wanted: { skill: string; endpoint?: string; offset?: number },
  caller: Caller,
): Promise<Result<z.infer<typeof skillView>>> {
  const accounts = await context.wallet.accounts();
  if (!accounts.ok) return accounts;
  const loaded = await loadSkill(context, wanted.skill, caller);
  if (!loaded.ok) return loaded;
  const skill = loaded.value;
  const chosen = wanted.endpoint ? endpointsAt(skill, withLeadingSlash(wanted.endpoint.trim())) : skill.endpoints;
  if (wanted.endpoint && chosen.length === 0) return notListed(skill);

  const { endpoints, abridged } = abridgeToFit(chosen.map(({ shown }) => shown));
  const guide = pageOf({ contentType: "text/markdown", text: skill.body }, wanted.offset, MAX_GUIDE_BYTES);
  const networks = payableNetworks(skill, context.network, accounts.value);
  const obstacle =
    whyNotPayable(skill, networks, context.network) ??
    (accounts.value.size > 0 ? undefined : "There is no wallet yet.");
  const { errors, warnings } = skill.findings;
  return accept({
    mode: modeOf(accounts.value),
    payable: obstacle === undefined,
    why: obstacle ?? `It names a payee on ${networks.join(", ")}.`,
    validation: {
      valid: errors.length === 0,
      errors: errors.slice(0, MAX_PROBLEMS),
      warnings: warnings.slice(0, MAX_PROBLEMS),
    },
    note: abridged ? "The endpoints are abridged. Give endpoint to see more of one." : undefined,
    nextOffset: guide.nextOffset,
    manifest: {
      name: skill.name,
      description: skill.description,
      ...skill.details,
      tags: skill.tags,
      base_url: skill.baseUrl?.href.replace(/\/$/, ""),
      payment: { asset: skill.asset, networks: skill.payees },
      endpoints,
      body: String(guide.body),
    },
  });
}

function payableNetworks({ payees }: Skill, preferred: Network, accounts: Accounts): string[] {
  return payees
    .filter((payee) => isUsable(payee) && paysOn(payee.network, preferred, accounts))
    .map(({ network }) => network);
}

function whyNotPayable(
  { flaw, endpoints }: Skill,
  networks: readonly string[],
  preferred: Network,
): string | undefined {
  if (flaw) return flaw.message;
  if (endpoints.every((endpoint) => endpoint.flaw)) return "It has no endpoint that can be called.";
  return networks.length > 0
    ? undefined
    : `It names no payee on ${preferred.name}, or on another network that this wallet pays on, so only its free endpoints can be called.`;
}

function abridgeToFit(all: Shown[]): { endpoints: Shown[]; abridged: boolean } {
  const fits = (list: Shown[]): boolean => Buffer.byteLength(JSON.stringify(list)) <= MAX_ENDPOINTS_BYTES;
  let endpoints = all;
  for (const [level, abridge] of ABRIDGEMENTS.entries()) {
    endpoints = all.map(abridge);
    if (fits(endpoints)) return { endpoints, abridged: level > 0 };
  }
  while (!fits(endpoints)) endpoints.pop();
  return { endpoints, abridged: true };
}
