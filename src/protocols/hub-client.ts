import type * as z from "zod";
import { badVariable } from "../config/bad-config.ts";
import { type Clock, isoTime, SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import type { Http } from "../net/http-client.ts";
import { type JsonReply, postJson, under } from "../net/post-json.ts";
import type { Store } from "../store/store.ts";
import type { Terminal } from "../wallet/terminal.ts";
import {
  enrolledSchema,
  HUB_ROUTES,
  type Synced,
  syncedSchema,
  type Upload,
  type Validation,
  validationSchema,
} from "./hub.ts";

/** How long a customer is kept waiting for a hub that may be dead. */
const AT_THE_TILL_MS = 0.8 * SECOND;
const PROBE_TIMEOUT_MS = 4 * SECOND;
const SYNC_TIMEOUT_MS = 30 * SECOND;

/** A wrong key is not tried again for every batch of a long queue. */
const REFUSAL_STANDS_MS = 20 * SECOND;

const STAYS_QUEUED = "The payments stay queued, and syncing again is safe.";

/** One of the terminals that share a home. */
export interface Sender {
  keys: Terminal;
  terminalId: string;
  clock: Clock;
}

/** A terminal's side of the hub. It enrols on first use, and keeps its token so that the merchant key can be removed. */
export class HubClient {
  readonly #url: URL;
  readonly #merchantKey: string | undefined;
  readonly #http: Http;
  readonly #store: Store;
  readonly #tokens = new Map<string, string>();
  readonly #refusedEnrolments = new Map<string, { refusal: Refusal; until: number }>();
  #silent = false;

  constructor(url: URL, merchantKey: string | undefined, http: Http, store: Store) {
    this.#url = url;
    this.#merchantKey = merchantKey;
    this.#http = http;
    this.#store = store;
  }

  /** True once the hub has kept a customer waiting in vain, until it answers again. */
  get silent(): boolean {
    return this.#silent;
  }

  async probe(): Promise<Result<void>> {
    const request = { url: under(this.#url, HUB_ROUTES.health), method: "GET", headers: {} };
    const reply = await this.#http.send(request, { rules: "owner", timeoutMs: PROBE_TIMEOUT_MS });
    if (!reply.ok) return unreachable(reply.message);
    if (reply.response.status !== 200) return this.#refusalFor(reply.response.status);
    this.#silent = false;
    return accept(undefined);
  }

  async validate(sender: Sender, proven: Omit<Upload, "cardToken">): Promise<Result<Validation>> {
    const start = performance.now();
    const answer = await this.#call(sender, HUB_ROUTES.validate, proven, validationSchema, AT_THE_TILL_MS);
    this.#silent = !answer.ok && performance.now() - start >= AT_THE_TILL_MS * 0.9;
    return answer;
  }

  sync(sender: Sender, transactions: readonly Upload[]): Promise<Result<Synced>> {
    return this.#call(sender, HUB_ROUTES.sync, { transactions }, syncedSchema, SYNC_TIMEOUT_MS);
  }

  async #call<T>(
    sender: Sender,
    route: string,
    body: object,
    schema: z.ZodType<T>,
    timeoutMs: number,
  ): Promise<Result<T>> {
    const post = (token: string): Promise<JsonReply> =>
      postJson(this.#http, under(this.#url, route), { ...body, now: isoTime(sender.clock()) }, timeoutMs, token);
    const known = await this.#knownToken(sender);
    const reply = known === undefined ? undefined : await post(known);
    if (reply && !(reply.ok && reply.status === 401)) return this.#read(reply, schema);
    const refused = this.#refusedEnrolments.get(sender.terminalId);
    if (refused && performance.now() < refused.until) return refused.refusal;
    const token = await this.#enrol(sender, timeoutMs);
    if (!token.ok && token.error.code === "bad_config") {
      this.#refusedEnrolments.set(sender.terminalId, { refusal: token, until: performance.now() + REFUSAL_STANDS_MS });
    }
    return token.ok ? this.#read(await post(token.value), schema) : token;
  }

  async #knownToken({ keys, terminalId }: Sender): Promise<string | undefined> {
    if (this.#tokens.has(terminalId)) return this.#tokens.get(terminalId);
    const row = await this.#store.read((db) =>
      db
        .selectFrom("hub_tokens")
        .select("sealed")
        .where((eb) => eb.and(this.#rowKey(terminalId)))
        .executeTakeFirst(),
    );
    const token = row && keys.unseal(row.sealed, terminalId);
    if (token) this.#tokens.set(terminalId, token);
    return token;
  }

  async #enrol({ keys, terminalId }: Sender, timeoutMs: number): Promise<Result<string>> {
    if (!this.#merchantKey)
      return badVariable("This terminal is not enrolled at the hub, and PURSER_HUB_KEY is not set.");
    const enrolment = { terminalId, publicKey: keys.publicKey(terminalId) };
    const reply = await postJson(
      this.#http,
      under(this.#url, HUB_ROUTES.authenticate),
      enrolment,
      timeoutMs,
      this.#merchantKey,
    );
    if (reply.ok && reply.status === 409)
      return refuse("blocked", {
        message: `The hub knows another terminal as "${terminalId}".`,
        next: "Give each its own PURSER_TERMINAL_ID. If this one replaces the other, run `purser hub forget` at the hub.",
      });
    const enrolled = this.#read(reply, enrolledSchema);
    if (!enrolled.ok) return enrolled;

    const { token } = enrolled.value;
    const sealed = keys.seal(token, terminalId);
    await this.#store.write((tx) =>
      tx
        .insertInto("hub_tokens")
        .values({ ...this.#rowKey(terminalId), sealed })
        .onConflict((conflict) => conflict.columns(["terminal", "hub"]).doUpdateSet({ sealed }))
        .execute(),
    );
    this.#tokens.set(terminalId, token);
    return accept(token);
  }

  /** A token is only ever sent to the hub that issued it. */
  #rowKey(terminal: string): { terminal: string; hub: string } {
    return { terminal, hub: this.#url.origin + this.#url.pathname.replace(/\/$/, "") };
  }

  #read<T>(reply: JsonReply, schema: z.ZodType<T>): Result<T> {
    if (!reply.ok) return unreachable(reply.message);
    const answer = reply.status === 200 ? schema.safeParse(reply.json).data : undefined;
    return answer === undefined ? this.#refusalFor(reply.status, reply.json) : accept(answer);
  }

  /** The answer's own words are left out: a proxy's error page may quote the request. */
  #refusalFor(status: number, json?: unknown): Refusal {
    const { origin } = this.#url;
    if (status === 401) return badVariable(`The hub at ${origin} does not take PURSER_HUB_KEY.`);
    if (status === 403 && isObject(json) && isObject(json.error) && json.error.code === "blocked") {
      return refuse("blocked", {
        message: `The hub at ${origin} has revoked this terminal.`,
        next: "Ask the owner to run `purser hub restore` there.",
      });
    }
    if (status === 429 || (status >= 502 && status <= 504)) return unreachable(`${origin} answered ${status}.`);
    return refuse("http_error", {
      message: `${origin} answered ${status}, and not as a hub does.`,
      next: `${STAYS_QUEUED} Check PURSER_HUB_URL.`,
    });
  }
}

function unreachable(cause: string): Refusal {
  return refuse("unreachable", { message: `The hub could not be reached. ${cause}`, next: STAYS_QUEUED });
}
