import { isIP } from "node:net";
import ipaddr from "ipaddr.js";
import { type HostEntry, hostOf, portOf } from "../config/host-list.ts";

/** Where a URL from an agent, a seller or a listing may lead, besides public HTTPS. */
export interface AddressRules {
  privateHosts: readonly HostEntry[];
  loopback: boolean;
}

type Reach = "public" | "loopback" | "private";

const LOCALHOST = /(?:^|\.)localhost$/;
const PRIVATE_NAME = /^[^.]*$|\.(?:local|internal|localdomain|lan|home\.arpa)$/;
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR("2000::/3");
const NAT64 = ipaddr.IPv6.parseCIDR("64:ff9b::/96");

/** Why `url` may not be requested, as far as its spelling tells. A name is judged again by `allowsAddress`. */
export function whyUrlIsRefused(url: URL, rules: AddressRules): string | undefined {
  if (url.protocol !== "https:" && url.protocol !== "http:") return "is not an HTTP address";
  const host = hostOf(url);
  if (isListed(host, url, rules)) return undefined;

  const addresses = isIP(host) ? [host] : LOCALHOST.test(host) ? ["127.0.0.1", "::1"] : [];
  if (addresses.some((address) => allowsAddress(address, url, rules))) return undefined;
  if (PRIVATE_NAME.test(host) || addresses.some((address) => reachOf(address) !== "public")) {
    return "is not a public address";
  }
  return url.protocol === "https:" ? undefined : "is not HTTPS";
}

/** Whether a request for `url` may connect to this IP address. */
export function allowsAddress(address: string, url: URL, rules: AddressRules): boolean {
  if (isListed(hostOf(url), url, rules) || isListed(address, url, rules)) return true;
  const reach = reachOf(address);
  return reach === "public" ? url.protocol === "https:" : reach === "loopback" && rules.loopback;
}

export function isLoopbackHost(host: string): boolean {
  return isIP(host) ? reachOf(host) === "loopback" : LOCALHOST.test(host);
}

function isListed(host: string, url: URL, rules: AddressRules): boolean {
  return rules.privateHosts.some(
    (entry) => canonical(entry.host) === canonical(host) && (entry.port ?? portOf(url)) === portOf(url),
  );
}

function canonical(host: string): string {
  return isIP(host) ? ipaddr.process(host).toNormalizedString() : host;
}

function reachOf(text: string): Reach {
  const address = ipaddr.process(text);
  if (address.range() === "loopback") return "loopback";
  if (address instanceof ipaddr.IPv6) {
    // On an IPv6-only network every public IPv4 host resolves to a NAT64 address, so the address inside decides.
    if (address.match(NAT64)) {
      return ipaddr.fromByteArray(address.toByteArray().slice(12)).range() === "unicast" ? "public" : "private";
    }
    if (!address.match(GLOBAL_IPV6)) return "private";
  }
  return address.range() === "unicast" ? "public" : "private";
}
