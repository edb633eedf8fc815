import { isIPv6 } from "node:net";
import { accept, type Result } from "../core/errors.ts";
import { badVariable, quoted } from "./bad-config.ts";
import { typedValue } from "./typed-value.ts";

export interface HostEntry {
  /** As `hostOf` spells it. */
  host: string;
  /** Any port, if absent. */
  port?: number;
}

/** One spelling for a URL's host: lower case, IPv4 in dotted decimal, IPv6 without brackets, no final dot. */
export function hostOf(url: URL): string {
  // A seller chooses the hosts of its redirects. The lookbehind keeps a long run of dots from taking quadratic time.
  return url.hostname.replace(/^\[|\]$/g, "").replace(/(?<!\.)\.+$/, "");
}

export function portOf(url: URL): number {
  return Number(url.port || (url.protocol === "https:" ? 443 : 80));
}

/** Reads a list of `host[:port]`, split by commas, semicolons or spaces. A pasted origin reads as its host and port. */
export function parseHostList(variable: string, text: string | undefined): Result<HostEntry[]> {
  const entries: HostEntry[] = [];
  for (const item of (text ?? "").split(/[\s,;]+/).flatMap((piece) => typedValue(piece) ?? [])) {
    const entry = parseEntry(item);
    if (!entry) return badVariable(`${variable} has ${quoted(item)}, which is not a host or host:port.`);
    entries.push(entry);
  }
  return accept(entries);
}

function parseEntry(item: string): HostEntry | undefined {
  const authority = isIPv6(item) ? `[${item}]` : item.replace(/^https?:\/\//i, "").replace(/\/$/, "");
  if (/[/*?#@\\]/.test(authority) || !URL.canParse(`http://${authority}`)) return undefined;
  const port = authority.match(/:(\d+)$/)?.[1];
  return { host: hostOf(new URL(`http://${authority}`)), port: port === undefined ? undefined : Number(port) };
}
