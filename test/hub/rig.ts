import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { HOUR, isoTime } from "../../src/core/clock.ts";
import { lazily } from "../../src/core/waiting.ts";
import { startHub } from "../../src/hub/hub.ts";
import { HUB_ROUTES } from "../../src/protocols/hub.ts";
import { createPurser } from "../../src/purchase/purser.ts";
import { fingerprintOf, nullifierOf, signedBytes } from "../../src/spending/statement.ts";
import { Terminal } from "../../src/wallet/terminal.ts";
import { startCommand } from "../support/agents.ts";
import { DEAD_URL, emptyHome } from "../support/homes.ts";

export const HUB_KEY = "merchant-key-for-tests";

export function hubHome(extra = {}) {
  return emptyHome({ PURSER_HUB_KEY: HUB_KEY, PURSER_STRIPE_URL: DEAD_URL, ...extra });
}

export async function hubHere(environment = hubHome(), clock = undefined) {
  const purser = createPurser({ environment, local: true, clock });
  const context = purser.context().value;
  const { value: listening } = await startHub(context, {});
  const close = lazily(() => listening.close().then(() => purser.close()));
  onTestFinished(close);
  return { ...clientOf(listening.url), environment, context, close };
}

export async function hubProcess(environment) {
  const running = startCommand(["hub", "--port", "0"], environment);
  await expect.poll(() => running.output.stderr).toMatch(/The hub is serving \S+\n/);
  return { ...running, ...clientOf(running.output.stderr.match(/http:\S+/)[0]) };
}

function clientOf(url) {
  async function send(route, token, body = undefined) {
    const response = await fetch(url + route, {
      method: body === undefined ? "GET" : "POST",
      headers: { authorization: `Bearer ${token}` },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    return { status: response.status, body: await response.json() };
  }
  const enrol = ({ id, publicKey }) => send(HUB_ROUTES.authenticate, HUB_KEY, { terminalId: id, publicKey });
  const tokenOf = async (till) => {
    till.token ??= (await enrol(till)).body.token;
    return till.token;
  };
  const upload = async (till, transactions) => send(HUB_ROUTES.sync, await tokenOf(till), { transactions });
  const page = async (query = "") => (await send(`${HUB_ROUTES.transactions}?${query}`, HUB_KEY)).body;
  return {
    url,
    send,
    enrol,
    upload,
    page,
    sync: async (till, ...transactions) => (await upload(till, transactions)).body.results,
    validate: async (till, { statement, proof }) =>
      (await send(HUB_ROUTES.validate, await tokenOf(till), { statement, proof })).body,
    list: async () => (await page("limit=1000")).data,
  };
}

/** A terminal that signs whatever it is told to. */
export function newTill(id = "till-1") {
  const keys = new Terminal(id, randomBytes(32));
  let counter = 0;
  function pay({ cardToken = "tok_visa", at = Date.now(), ...fields } = {}) {
    counter++;
    const draft = {
      version: 1,
      kind: "card",
      direction: "in",
      transactionId: `tx-${counter}`,
      merchantId: "shop",
      siteId: "front",
      terminalId: id,
      party: fingerprintOf(cardToken),
      amount: "10.00",
      currency: "GBP",
      counter,
      nonce: randomBytes(16).toString("hex"),
      createdAt: isoTime(at),
      expiresAt: isoTime(at + 72 * HOUR),
      ...fields,
    };
    const statement = { nullifier: nullifierOf(draft), ...draft };
    return { statement, proof: keys.sign(signedBytes(statement)), cardToken };
  }
  return { id, publicKey: keys.publicKey(), pay };
}

/** Only for a home that this process does not have open: closing a file would drop its locks. */
export function bytesIn({ PURSER_HOME: home }) {
  const files = readdirSync(home, { withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map(({ name }) => readFileSync(join(home, name), "latin1")).join("");
}

export async function sealedTokens({ context }) {
  const rows = await context.store.read((db) => db.selectFrom("hub_payments").select("sealed").execute());
  return rows.flatMap(({ sealed }) => sealed ?? []);
}
