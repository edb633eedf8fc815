import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { agentOverHttp, agentProcess, command, httpServer, startCommand } from "../support/agents.ts";
import { emptyHome, signer } from "../support/homes.ts";
import { sharedSandbox } from "../support/sandbox.ts";
import { answer, base64, deliver, gate, offer, seller, server } from "../support/sellers.ts";

const world = sharedSandbox();
const message = (id, method, params) => JSON.stringify({ jsonrpc: "2.0", id, method, params });
const INITIALIZE = message(1, "initialize", {
  protocolVersion: "2025-06-18",
  capabilities: {},
  clientInfo: { name: "t", version: "1" },
});

function post(url, headers, body = INITIALIZE) {
  const all = { "content-type": "application/json", accept: "application/json, text/event-stream", ...headers };
  const sent = request(url, { method: "POST", headers: all, agent: false });
  const status = new Promise((resolve) =>
    sent.on("response", (response) => resolve(response.resume().statusCode)).on("error", resolve),
  );
  sent.end(body);
  return Object.assign(status, { hangUp: () => sent.destroy() });
}

describe("stdio", () => {
  test("a seller on the official middleware is paid, and USDC moves", async () => {
    const { address, environment } = await world.newBuyer();
    const agent = await agentProcess(environment);
    const { sentiment } = world.sellers;
    expect(await agent.buy(sentiment, { body: "good, great, awful" })).toEqual({
      status: 200,
      contentType: "application/json",
      body: { good: 2, bad: 1 },
      remainingToday: "19.995",
      payment: {
        id: expect.stringMatching(/^pay_/),
        kind: "call",
        direction: "out",
        status: "confirmed",
        reason: "receipt",
        amount: "0.005",
        currency: "USDC",
        network: "base-sepolia",
        payTo: sentiment.payTo,
        url: sentiment.url,
        transaction: expect.stringMatching(/^0x[0-9a-f]{64}$/),
        createdAt: expect.stringMatching(/Z$/),
      },
    });
    expect([await world.balance(address), await world.balance(sentiment.payTo)]).toEqual(["99.995", "0.005"]);
  });

  test("a v1 payment is verified and settled by the official facilitator", async () => {
    const { amount, ...rest } = offer({ network: "base-sepolia", payTo: `0x${"3".repeat(40)}` });
    const paymentRequirements = { ...rest, maxAmountRequired: amount, resource: "r", description: "", mimeType: "" };
    const shop = await server(async ({ headers }, response) => {
      if (!headers["x-payment"])
        return answer(response, { x402Version: 1, accepts: [paymentRequirements] }, { status: 402 });
      const body = JSON.stringify({ paymentPayload: JSON.parse(atob(headers["x-payment"])), paymentRequirements });
      const ask = async (step) => (await fetch(`${world.facilitatorUrl}/${step}`, { method: "POST", body })).json();
      answer(response, await ask("verify"), { "x-payment-response": base64(await ask("settle")) });
    });
    expect(await (await agentProcess(await world.buyer())).buy(shop)).toMatchObject({
      body: { isValid: true },
      payment: { status: "confirmed" },
    });
    expect(await world.balance(rest.payTo)).toBe("0.01");
  });

  test("starting touches nothing, stdout is all protocol, and closing stdin ends it", async () => {
    const environment = emptyHome();
    const { child, output, ended } = startCommand([], environment);
    child.stdin.write(`${INITIALIZE}\nnot json\n${message(2, "tools/list")}\n`);
    await expect.poll(() => output.stdout).toMatch(/create_wallet.*\n/);
    child.stdin.end();
    const { code, stdout } = await ended;
    expect([
      code,
      stdout
        .trim()
        .split("\n")
        .map((line) => JSON.parse(line).id),
    ]).toEqual([0, [1, 2]]);
    expect(existsSync(environment.PURSER_HOME)).toBe(false);
  });

  test("serve --sandbox pays with play money, and leaves the owner's key and home alone", async () => {
    const environment = signer({ NETWORK: "base", MAX_PER_DAY: "0.01" });
    const agent = await agentProcess(environment, ["serve", "--sandbox"]);
    const [url] = agent.client.getInstructions().match(/http:\S+\/weather/);
    expect((await agent.buy(url)).payment).toMatchObject({ status: "confirmed", network: "base-sepolia" });
    expect((await agent.buy(url)).error.code).toBe("over_daily_limit");
    expect((await agent.call("check_balance")).balance).toBe("99.99");
    expect((await agent.call("pay_offline", { cardToken: "tok_1", amount: "1" })).synced).toBe(true);
    expect(existsSync(environment.PURSER_HOME)).toBe(false);
  });
});

test.each(["stdio", "HTTP"])(
  "over %s, a cancellation that crosses the reply makes the next call a retry",
  async (how) => {
    const environment = signer({ PURSER_TOKEN: "the-token", PURSER_PRIVATE_HOSTS: "127.0.0.1" });
    const agent =
      how === "stdio"
        ? await agentProcess(environment)
        : await agentOverHttp((await httpServer(environment)).url, "the-token");
    const shop = await seller();
    await agent.buy(shop);
    // The handshake and the list of tools were requests 0 and 1.
    await agent.client.notification({ method: "notifications/cancelled", params: { requestId: 2 } });
    expect(await agent.buy(shop)).toMatchObject({ body: { goods: true }, retry: true });
    expect(shop.payments).toHaveLength(1);
    expect((await agent.buy(shop)).retry).toBeUndefined();
  },
);

describe("HTTP", () => {
  const open = () => signer({ PURSER_TOKEN: "the-token", PURSER_PRIVATE_HOSTS: "127.0.0.1" });
  const authorization = "Bearer the-token";

  test("a generated token pays, stays private, and lasts; a session is one run of the server", async () => {
    const environment = { ...(await world.buyer()), MAX_PER_SESSION: "0.01" };
    const path = join(environment.PURSER_HOME, "token");
    const first = await httpServer(environment);
    const token = readFileSync(path, "utf8").trim();
    const buy = async ({ url }) => (await agentOverHttp(url, token)).buy(world.sellers.weather);

    expect((await buy(first)).payment.status).toBe("confirmed");
    expect((await buy(first)).error.code).toBe("over_session_limit");
    first.child.kill();
    expect(await first.ended).toMatchObject({ code: 0, stdout: "", stderr: expect.not.stringContaining(token) });
    expect([statSync(path).mode & 0o777, readdirSync(join(environment.PURSER_HOME, "locks"))]).toEqual([
      0o600,
      ["wallet.lock"],
    ]);
    expect((await buy(await httpServer(environment))).payment.status).toBe("confirmed");
    expect(await world.balance(world.sellers.weather.payTo)).toBe("0.02");
  });

  test("only /health is open: no token is 401, and a foreign Origin or Host is 403", async () => {
    const { url } = await httpServer({ ...open(), PURSER_ALLOWED_HOSTS: "Wallet.example" });
    expect(await (await fetch(new URL("/health", url))).json()).toMatchObject({ status: "ok" });
    const cases = [
      [{}, 401],
      [{ authorization: "Bearer the-toke" }, 401],
      [{ authorization: "the-token" }, 401],
      [{ authorization, origin: "https://evil.example" }, 403],
      [{ authorization, origin: "http://localhost.evil.example" }, 403],
      [{ authorization, origin: "null" }, 403],
      [{ authorization, host: "evil.example" }, 403],
      [{ authorization, origin: "http://localhost:6274" }, 200],
      [{ authorization, host: "wallet.example:443" }, 200],
      [{ authorization: "bearer the-token" }, 200],
    ];
    for (const [headers, status] of cases) expect([headers, await post(url, headers)]).toEqual([headers, status]);
    expect(await post(url, { authorization, "content-length": 11 * 1024 * 1024 })).toBe(413);
    expect(await post(url, { authorization }, "{cut")).toBe(400);
  });

  test("loopback sellers are refused unless they are listed", async () => {
    const { url } = await httpServer({ ...open(), PURSER_PRIVATE_HOSTS: "" });
    expect((await (await agentOverHttp(url, "the-token")).buy(await seller())).error.code).toBe("url_not_allowed");
  });

  test.each(["cancels", "hangs up"])("a client that %s and retries does not pay again", async (how) => {
    const [arrived, finish] = [gate(), gate()];
    const shop = await seller({
      paid: (sale) => {
        arrived.open();
        return finish.opened.then(() => deliver(sale));
      },
    });
    const { url } = await httpServer(open());
    const agent = await agentOverHttp(url, "the-token");
    if (how === "cancels") {
      const host = new AbortController();
      agent.buy(shop, {}, { signal: host.signal }).catch(() => {});
      await arrived.opened;
      host.abort();
    } else {
      const call = post(
        url,
        { authorization },
        message(9, "tools/call", { name: "use_paid_endpoint", arguments: { url: shop.url } }),
      );
      await arrived.opened;
      call.hangUp();
    }
    await sleep(300);
    finish.open();
    await sleep(100);
    expect(await agent.buy(shop)).toMatchObject({ body: { goods: true }, retry: true });
    expect(shop.payments).toHaveLength(1);
  });

  test("one client's cancellation does not reach another's request with the same id", async () => {
    const finish = gate();
    const shop = await seller({ paid: (sale) => finish.opened.then(() => deliver(sale)) });
    const { url } = await httpServer(open());
    const [one, other] = [await agentOverHttp(url, "the-token"), await agentOverHttp(url, "the-token")];
    const host = new AbortController();
    one.buy(shop, { body: "one" }, { signal: host.signal }).catch(() => {});
    const patient = other.buy(shop, { body: "other" });
    await expect.poll(() => shop.payments.length).toBe(2);
    host.abort();
    await sleep(200);
    finish.open();
    expect((await patient).body).toEqual({ goods: true });
  });

  test("a port in use is named", async () => {
    const { port } = new URL((await server(() => {})).url);
    expect(await command(["serve", "--http", "--port", port], open())).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("another program"),
    });
  });
});
