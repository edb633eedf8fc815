import { type LookupAddress, lookup } from "node:dns";
import type { LookupFunction } from "node:net";
import { Agent, type Dispatcher, Pool, ProxyAgent } from "undici";
import { hostOf, portOf } from "../config/host-list.ts";
import type { Settings } from "../config/settings.ts";
import { SECOND } from "../core/clock.ts";
import { type AddressRules, allowsAddress, isLoopbackHost } from "./address-rules.ts";
import { ADDRESS_REFUSED, MAX_HEADER_BYTES } from "./message.ts";

const CONNECT_TIMEOUT_MS = 10 * SECOND;

// Each request has one deadline for everything, so undici's separate timers are off.
const POOL_OPTIONS = { maxHeaderSize: MAX_HEADER_BYTES, headersTimeout: 0, bodyTimeout: 0 };

/** Kept-alive connections. One that was opened under some rules is never reused under others. */
export class Connections {
  readonly #proxy: Settings["proxy"];
  readonly #dispatchers = new Map<string, Dispatcher>();

  constructor(proxy: Settings["proxy"]) {
    this.#proxy = proxy;
  }

  dispatcher(url: URL, rules: AddressRules | undefined): Dispatcher {
    const proxy = this.#proxy && goesThroughProxy(url, this.#proxy.except) ? this.#proxy.url : undefined;
    const key = proxy ? "proxy" : JSON.stringify(rules ?? "unguarded");
    const dispatcher = this.#dispatchers.get(key) ?? (proxy ? proxied(proxy) : direct(rules));
    this.#dispatchers.set(key, dispatcher);
    return dispatcher;
  }

  async close(): Promise<void> {
    await Promise.all([...this.#dispatchers.values()].map((dispatcher) => dispatcher.destroy()));
  }
}

function proxied(proxy: URL): Dispatcher {
  return new ProxyAgent({ ...POOL_OPTIONS, uri: proxy.href, connectTimeout: CONNECT_TIMEOUT_MS });
}

function direct(rules: AddressRules | undefined): Dispatcher {
  return new Agent({
    factory: (origin) =>
      new Pool(origin, {
        ...POOL_OPTIONS,
        connect: { timeout: CONNECT_TIMEOUT_MS, ...(rules && { lookup: guardedLookup(new URL(origin), rules) }) },
      }),
  });
}

/** The socket connects to exactly the addresses that were checked, so a name cannot change its answer in between. */
export function guardedLookup(origin: URL, rules: AddressRules, resolve: LookupFunction = lookup): LookupFunction {
  return (hostname, options, done) => {
    resolve(hostname, { ...options, all: true }, (error, found) => {
      if (error) return done(error, []);
      const allowed = (found as LookupAddress[]).filter(({ address }) => allowsAddress(address, origin, rules));
      const [first] = allowed;
      if (!first) return done(Object.assign(new Error("not a public address"), { code: ADDRESS_REFUSED }), []);
      return options.all ? done(null, allowed) : done(null, first.address, first.family);
    });
  };
}

/** HTTPS goes through the proxy, except to this machine and to the hosts in NO_PROXY. */
export function goesThroughProxy(url: URL, except: string): boolean {
  const host = hostOf(url);
  if (url.protocol !== "https:" || isLoopbackHost(host)) return false;
  return !except
    .toLowerCase()
    .split(/[\s,]+/)
    .map((entry) => entry.replace(/^\*?\./, "").replace(new RegExp(`:${portOf(url)}$`), ""))
    .some((entry) => entry === "*" || entry === host || (entry !== "" && host.endsWith(`.${entry}`)));
}
