import type { Readable } from "node:stream";
import type { Settings } from "../../config/settings.ts";
import { accept, type Refusal, type Result } from "../../core/errors.ts";
import { BodyTooLarge, readBody } from "../../net/read-body.ts";
import { Relay } from "../../net/relay.ts";
import type { Goods } from "../../spending/goods.ts";
import { answerTooLarge, failedWith, NEVER_SETTLED } from "../fulfil.ts";
import { judgeAnswer, passable, plainName } from "../headers.ts";
import type { Produced, Production, Visit } from "../order.ts";
import { withoutEndSlash } from "../target.ts";
import { NOT_CHARGED, refusalAnswer, turnAway } from "../turn-away.ts";
import type { Secret } from "./secret.ts";

/** The relay sets the first three. The rest are a stranger's word on where a request is from, or meant for. */
const NOT_FORWARDED = /^(?:host|content-length|accept-encoding|forwarded|x-forwarded-.*|x-real-ip|proxy)$/;
const READABLE_ENCODINGS = /^(?:(?:identity|gzip|x-gzip|deflate|br)\s*,?\s*)*$/i;

export type Streamed = Omit<Goods, "body"> & { body: AsyncIterable<Buffer> | Buffer[] };

type Opened = Omit<Goods, "body"> & { body: Readable };

/** The service behind the paywall. Nothing comes out of here that shows the secret. */
export class Upstream {
  readonly #relay: Relay;
  readonly #base: URL;
  readonly #basePath: string;
  readonly #secret: Secret | undefined;

  constructor(base: URL, secret: Secret | undefined, proxy: Settings["proxy"]) {
    this.#relay = new Relay(base, proxy);
    this.#base = base;
    this.#basePath = withoutEndSlash(base).slice(base.origin.length);
    this.#secret = secret;
  }

  /** A free answer, passed on as it comes. */
  async stream(visit: Visit, signal: AbortSignal): Promise<Result<Streamed>> {
    const opened = await this.#open(visit, {}, signal);
    if (!opened.ok) return opened;
    const { body, ...head } = opened.value;
    if (!this.#secret) return opened;
    if (!head.headers["content-encoding"]) return accept({ ...head, body: this.#secret.hideIn(body) });
    const whole = await this.#read(opened.value);
    return whole.ok ? accept({ ...whole.value, body: [whole.value.body] }) : whole;
  }

  /** A paid answer, read to its end. */
  async produce(visit: Visit, { headers, signal }: Production): Promise<Produced> {
    const opened = await this.#open(visit, headers, signal);
    if (!opened.ok && opened.details?.seen === false) return { stage: "unreached", answer: refusalAnswer(opened) };
    const whole = opened.ok ? await this.#read(opened.value) : opened;
    if (whole.ok) return judgeAnswer(whole.value, visit.base);
    return failedWith({ ...whole, error: { ...whole.error, next: NEVER_SETTLED } });
  }

  close(): Promise<void> {
    return this.#relay.close();
  }

  async #open(visit: Visit, own: Record<string, string>, signal: AbortSignal): Promise<Result<Opened>> {
    const secret = this.#secret;
    // By ranges, an echo of the secret could be fetched in pieces too small to be recognised.
    const barred = secret ? [plainName(secret.header), "range", "if-range"] : [];
    const headers = {
      ...passable(visit.headers, (name) => NOT_FORWARDED.test(name) || barred.includes(name)),
      ...own,
      ...(secret && { [secret.header]: secret.value }),
      "accept-encoding": "identity",
    };
    const path = this.#basePath + visit.path + visit.query;
    const sent = await this.#relay.send({ method: visit.method, path, headers, body: visit.body, signal });
    if (!sent.ok) {
      const refusal = broken(`The service behind the paywall did not answer (${sent.cause}).`);
      return { ...refusal, details: { ...refusal.details, seen: sent.seen } };
    }
    const shown = Object.entries(passable(sent.headers, (name) => name === plainName(secret?.header ?? ""))).map(
      ([name, value]) => {
        const clean = (text: string): string =>
          this.#hide(name === "location" ? this.#relocate(text, path, visit) : text);
        return [name, typeof value === "string" ? clean(value) : value.map(clean)];
      },
    );
    return accept({ status: sent.status, headers: Object.fromEntries(shown), body: sent.body });
  }

  async #read({ status, headers: all, body: stream }: Opened): Promise<Result<Goods>> {
    const { "content-encoding": given = "", "content-length": _length, ...headers } = all;
    try {
      if (!READABLE_ENCODINGS.test(String(given)))
        return broken("The service used an encoding that was not asked for.");
      const body = await readBody(stream, String(given));
      return accept({ status, headers, body: this.#secret?.hide(body) ?? body });
    } catch (error) {
      if (error instanceof BodyTooLarge) return answerTooLarge();
      return broken("The service's answer was cut short or damaged.");
    } finally {
      stream.on("error", () => {}).destroy();
    }
  }

  /** A redirect within the upstream is turned to the paywall, where it is priced like any request. */
  #relocate(location: string, from: string, { base }: Visit): string {
    const here = this.#base.origin + from;
    const { href = location } = URL.canParse(location, here) ? new URL(location, here) : {};
    const inside = this.#base.origin + this.#basePath;
    return href.startsWith(`${inside}/`) ? base + href.slice(inside.length) : location;
  }

  #hide(text: string): string {
    return this.#secret?.hide(Buffer.from(text, "latin1")).toString("latin1") ?? text;
  }
}

function broken(message: string): Refusal {
  return turnAway(502, "unreachable", message, `${NOT_CHARGED} The same request may be sent again.`);
}
