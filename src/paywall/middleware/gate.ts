import type { Environment } from "../../config/variables.ts";
import { accept, Fault, type Result } from "../../core/errors.ts";
import type { JsonObject } from "../../core/json.ts";
import { logFault } from "../../core/log.ts";
import type { Money } from "../../core/money.ts";
import { lazily } from "../../core/waiting.ts";
import type { RawHeaders } from "../../net/relay.ts";
import { createPurser, type Purser } from "../../purchase/purser.ts";
import type { Goods } from "../../spending/goods.ts";
import { MAX_DESCRIPTION_LENGTH, MAX_INPUT_LENGTH } from "../challenge.ts";
import { answerTooLarge, failedWith } from "../fulfil.ts";
import { isPaywallHeader, judgeAnswer } from "../headers.ts";
import { hashVisit, type Production, type Visit } from "../order.ts";
import { readPrice } from "../prices/read-price.ts";
import { sell } from "../sell.ts";
import { paymentIn } from "../signature.ts";
import { checkOverrides, foldPath, readBaseUrl, readTarget, withoutEndSlash } from "../target.ts";
import { openTill, type Till } from "../till.ts";
import { badRequest, outOfOrder, refusalAnswer } from "../turn-away.ts";

type Price = string | number;

const OTHER_CHARSET = /charset\s*=\s*"?utf-?(?:7|16|32)/i;

class UnreadableBody extends Error {}

export interface PricedRequest {
  method: string;
  path: string;
  query: Record<string, string>;
  headers: Record<string, string>;
  body: string;
}

export interface GateOptions {
  price: Price | ((request: PricedRequest) => Price | Promise<Price>);
  payTo?: string;
  network?: string;
  publicUrl?: string;
  description?: string;
  input?: JsonObject;
  example?: JsonObject;
}

/** A request inside some framework. */
export interface Passage {
  method: string;
  origin: string;
  target: string;
  headers: RawHeaders;
  body(): Promise<Result<Buffer>>;
  isWaiting(): boolean;
  /** Runs the handler, with these request headers, and lets its answer go to the buyer. */
  pass(headers: RawHeaders): Promise<void>;
  /** Runs the handler, and keeps its answer from the buyer. Undefined if that is too large. */
  capture(headers: RawHeaders, signal: AbortSignal): Promise<Goods | undefined>;
}

/** What the middleware of every framework shares. */
export class Gate {
  readonly #options: GateOptions;
  readonly #purser: Purser;
  #lastFault: string | undefined;

  constructor(options: GateOptions, environment: Environment) {
    this.#options = options;
    this.#purser = createPurser({ environment, local: false });
  }

  readonly open: () => Promise<{ till: Till; base?: string }> = lazily(async () => {
    const { publicUrl, description = "", input, example } = this.#options;
    const url = publicUrl === undefined ? undefined : readBaseUrl(publicUrl);
    if (publicUrl !== undefined && !url)
      throw new TypeError("publicUrl must be an http(s) URL with no password or query.");
    if (description.length > MAX_DESCRIPTION_LENGTH)
      throw new TypeError(`description is over ${MAX_DESCRIPTION_LENGTH} characters.`);
    if (JSON.stringify([input, example]).length > MAX_INPUT_LENGTH)
      throw new TypeError(`input and example are over ${MAX_INPUT_LENGTH} characters.`);
    const till = await openTill(this.#purser, this.#options);
    if (!till.ok)
      throw new Fault(till.error.code, { ...till.error, message: `${till.error.message} ${till.error.next}` });
    return { till: till.value, base: url && withoutEndSlash(url) };
  });

  /** The answer to send, or undefined if the request was free and its handler has answered. */
  async handle(passage: Passage): Promise<Goods | undefined> {
    const priced = await this.#price(passage).catch((error: unknown) => {
      if (error instanceof UnreadableBody) return badRequest("The body must be uncompressed, and in UTF-8.", 415);
      if (String(error) !== this.#lastFault) logFault("pricing a request", error);
      this.#lastFault = String(error);
      return outOfOrder();
    });
    if (!priced.ok) return refusalAnswer(priced);
    const { till, visit, price } = priced.value;
    const headers = withoutPayment(visit.headers);
    if (price.units === 0n) return passage.pass(headers).then(() => undefined);

    const { description, input, example } = this.#options;
    return sell(till, {
      ...{ description, input, example, price, method: visit.method, url: visit.base + visit.path },
      requestHash: hashVisit(visit),
      payment: paymentIn(visit.headers),
      isWaiting: passage.isWaiting,
      produce: async (run: Production) => {
        const answer = await passage.capture({ ...headers, ...run.headers }, run.signal);
        return answer ? judgeAnswer(answer, visit.base) : failedWith(answerTooLarge());
      },
    });
  }

  close(): Promise<void> {
    return this.#purser.close();
  }

  async #price(passage: Passage): Promise<Result<{ till: Till; visit: Visit; price: Money }>> {
    const { method, headers, origin } = passage;
    const { till, base = origin } = await this.open();
    const target = readTarget(passage.target);
    if (!target.ok) return target;
    const { path, query, segments } = target.value;
    const body = await passage.body();
    if (!body.ok) return body;
    const override = checkOverrides(query, headers, body.value);
    if (override) return override;

    const given = this.#options.price;
    const encoded = body.value.length > 0 && isEncoded(headers);
    let misread = false;
    const ask = async (): Promise<Price> =>
      typeof given !== "function"
        ? given
        : given({
            // Routers give HEAD to the handler of GET, and match paths loosely.
            method: method === "HEAD" ? "GET" : method,
            path: `/${foldPath(segments).join("/")}`,
            query: Object.fromEntries([...new URLSearchParams(query)].reverse()),
            headers: Object.fromEntries(
              Object.entries(withoutPayment(headers)).map(([name, value]) => [name, String(value)]),
            ),
            get body() {
              misread = encoded;
              return body.value.toString();
            },
          });
    const typed = await ask().finally(() => {
      if (misread) throw new UnreadableBody();
    });
    const price = readPrice(typed);
    if (!price.ok) throw new TypeError(`The price ${price.why}.`);
    return accept({ till, price: price.money, visit: { method, base, path, query, headers, body: body.value } });
  }
}

/** The handler's parser would find in such a body what a price function cannot. */
function isEncoded({ "content-encoding": encoding = "identity", "content-type": type }: RawHeaders): boolean {
  return String(encoding).toLowerCase() !== "identity" || OTHER_CHARSET.test(String(type));
}

function withoutPayment(headers: RawHeaders): RawHeaders {
  return Object.fromEntries(Object.entries(headers).filter(([name, value]) => !isPaywallHeader(name, value)));
}
