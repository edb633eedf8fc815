import { isIPv6 } from "node:net";
import { hostOf, portOf } from "./host-list.ts";

const WILDCARD = "*";
/** Stands in for a wildcard while the URL parser spells the rest of the host. */
const STAND_IN = "any-labels-0";

export interface ServicePattern {
  /** Last first. */
  labels: readonly string[];
  /** Any port, if absent. */
  port?: number;
}

/** A host, with `*` for whole labels. A pasted origin reads as its host and port. */
export function parseServicePattern(typed: string): ServicePattern | undefined {
  const authority = isIPv6(typed) ? `[${typed}]` : typed.replace(/^https?:\/\//i, "").replace(/\/$/, "");
  const plain = authority.replace(/(?<=^|\.)\*(?=$|[.:])/g, STAND_IN);
  if (/[/*?#@\\\s,;]/.test(plain) || !URL.canParse(`http://${plain}`)) return undefined;
  const labels = labelsOf(new URL(`http://${plain}`)).map((label) => (label === STAND_IN ? WILDCARD : label));
  const port = plain.match(/:(\d+)$/)?.[1];
  return labels.includes("") ? undefined : { labels, port: port === undefined ? undefined : Number(port) };
}

export function matchesAny(patterns: readonly ServicePattern[], url: URL): boolean {
  const host = labelsOf(url);
  return patterns.some(({ labels, port }) => (port === undefined || port === portOf(url)) && fits(labels, host));
}

function labelsOf(url: URL): string[] {
  return hostOf(url).split(".").reverse();
}

/** A wildcard in front is one label or more. Anywhere else it is exactly one, so that it cannot swallow a domain. */
function fits(pattern: readonly string[], host: readonly string[]): boolean {
  const longEnough = pattern.at(-1) === WILDCARD ? host.length >= pattern.length : host.length === pattern.length;
  return longEnough && pattern.every((label, index) => label === WILDCARD || label === host[index]);
}
