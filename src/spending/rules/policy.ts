import { hostOf } from "../../config/host-list.ts";
import type { Policy } from "../../config/policy.ts";
import { matchesAny } from "../../config/service-pattern.ts";
import { type Refusal, refuse } from "../../core/errors.ts";
import { findNetwork } from "../../core/networks.ts";
import { oneLine } from "../../core/text.ts";
import type { Spend } from "./spend.ts";

/** Both the host that was called and the one that a redirect led to must pass. */
export function checkPolicy(
  { url, sellerUrl, payTo, network }: Pick<Spend, "url" | "sellerUrl" | "payTo" | "network">,
  { services, payees, networks }: Policy,
): Refusal | undefined {
  for (const href of services.allow.length + services.block.length > 0 ? [url, sellerUrl] : []) {
    const service = href === undefined ? undefined : new URL(href);
    const host = service && oneLine(hostOf(service), 100);
    if (service && matchesAny(services.block, service))
      return blocked("services.block", `The owner has blocked ${host}`);
    if (service && services.allow.length > 0 && !matchesAny(services.allow, service))
      return blocked("services.allow", `${host} is not among the services that the owner allows`);
  }
  if (payTo === undefined) return undefined;

  if (payees.block.has(payTo.toLowerCase())) return blocked("payees.block", `The owner has blocked the payee ${payTo}`);
  // A voucher has no service, and would be the way round a list of them.
  if (url === undefined && services.allow.length > 0 && payees.allow.size === 0)
    return blocked(
      "services.allow",
      "The owner allows only certain services, and has named no payee for vouchers",
      "The owner can name one in payees.allow.",
    );
  if (payees.allow.size > 0 && !payees.allow.has(payTo.toLowerCase()))
    return blocked("payees.allow", `${payTo} is not among the payees that the owner allows`);
  if (networks.length === 0 || networks.some(({ id }) => id === network)) return undefined;
  const allowed = networks.map(({ name }) => name).join(", ");
  return blocked("networks", `This is on ${findNetwork(network ?? "")?.name}, and the owner allows only ${allowed}`);
}

export function blocked(
  rule: string,
  why: string,
  advice = "Use another service: only the owner can change this rule.",
): Refusal {
  return refuse("blocked", { message: `${why} (${rule}).`, next: `Nothing was paid. ${advice}` }, { rule });
}
