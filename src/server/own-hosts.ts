import { hostname, networkInterfaces } from "node:os";
import { hostOf } from "../config/host-list.ts";

// A web page can make a browser call a local port, directly or by pointing its own name at it. The first shows in
// Origin and the second in Host.

export function ownHostnames(listeningOn: string, allowed: readonly string[]): ReadonlySet<string> {
  const everywhere = listeningOn === "0.0.0.0" || listeningOn === "::";
  const addresses = (): string[] =>
    Object.values(networkInterfaces()).flatMap((list = []) => list.map((one) => one.address));
  const own = everywhere ? [hostname(), ...addresses()] : [listeningOn];
  return new Set(["localhost", "127.0.0.1", "::1", ...own, ...allowed].map((name) => name.toLowerCase()));
}

export function isOwnHost(header: string | undefined, hostnames: ReadonlySet<string>): boolean {
  return header !== undefined && !/[@/\\?#]/.test(header) && isOwnOrigin(`http://${header}`, hostnames);
}

/** Programs send no Origin, and browsers always do. */
export function isOwnOrigin(header: string | undefined, hostnames: ReadonlySet<string>): boolean {
  return header === undefined || (URL.canParse(header) && hostnames.has(hostOf(new URL(header))));
}
