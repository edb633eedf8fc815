import { truncateSync, writeFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { setImmediate as nextTurn } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { MAX_SETTINGS_BYTES } from "../../src/config/saved-json.ts";
import { MAX_JSON_DEPTH, MAX_JSON_PARTS } from "../../src/core/json.ts";
import { MAX_BODY_BYTES, MAX_HEADER_BYTES, MAX_URL_LENGTH } from "../../src/net/message.ts";
import { MAX_VOUCHER_LENGTH } from "../../src/offline/vouchers/voucher-text.ts";
import { MAX_REQUEST_BYTES } from "../../src/paywall/node-exchange.ts";
import { HUB_BATCH_SIZE, HUB_ROUTES, MAX_CARD_TOKEN_LENGTH } from "../../src/protocols/hub.ts";
import { MAX_CHALLENGE_BYTES, MAX_OFFERS } from "../../src/protocols/x402/challenge.ts";
import { MAX_REQUEST_BODY_BYTES } from "../../src/purchase/request.ts";
import { MAX_MESSAGE_BYTES } from "../../src/server/serving.ts";
import { MAX_MANIFEST_BYTES } from "../../src/skills/front-matter.ts";
import { MAX_METADATA_BYTES } from "../../src/spending/statement.ts";
import { MAX_KEY_LENGTH } from "../../src/tools/arguments.ts";
import { hubHome, hubProcess, newTill } from "../hub/rig.ts";
import { saved, send, shopProcess } from "../paywall/shops.ts";
import { agentOverHttp, agentProcess, httpServer, startCommand } from "../support/agents.ts";
import { signer, tempFolder } from "../support/homes.ts";
import { mcpServer } from "../support/mcp-sellers.ts";
import { answer, offer, seller, server } from "../support/sellers.ts";
import { figureOf } from "./constants.ts";

// Each input is sent just past its limit and far past it, to a real process whose heap could not hold the latter.

const MB = 1024 * 1024;
const HEAP_MB = 128;
const CAPPED = { NODE_OPTIONS: `--max-old-space-size=${HEAP_MB}` };
const FAR = (HEAP_MB + 16) * MB;
/** Far past any argument's limit, in a message that is let in. */
const FAR_ARGUMENT = 5 * MB;

const letters = (length) => "a".repeat(length);
const nested = (levels) => `${"[".repeat(levels)}0${"]".repeat(levels)}`;
const crowded = (parts) => `[${"{},".repeat(parts - 1)}0]`;
const FITS_A_MESSAGE = Math.floor(MAX_MESSAGE_BYTES / 3) - 1000;

function* filler(bytes) {
  const chunk = Buffer.alloc(MB, "a");
  for (let left = bytes; left > 0; left -= MB) yield chunk.subarray(0, left);
}

/** So that a refusal is read before the server, having refused, hangs up. */
async function* inTurns(chunks) {
  for (const chunk of chunks) yield await nextTurn(chunk);
}

/** The status for a body with no stated length. */
function statusFor(url, token, chunks) {
  return new Promise((resolve, reject) => {
    const headers = {
      authorization: `Bearer ${token}`,
      connection: "keep-alive",
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
    };
    const sending = request(url, { method: "POST", headers, agent: false }, ({ statusCode }) => {
      resolve(statusCode);
      sending.destroy();
    });
    sending.on("error", reject);
    Readable.from(inTurns(chunks)).pipe(sending);
  });
}

async function expectStillPays(agent) {
  expect((await agent.buy(await seller())).payment.status).toBe("confirmed");
  expect((await agent.summary()).spentToday).toBe("0.01");
}

test("an agent's arguments, a seller's answers and the owner's files", { timeout: 120_000 }, async () => {
  const environment = signer({ ...CAPPED, PURSER_TOOLSETS: "all", PURSER_HOME: tempFolder() });
  const agent = await agentProcess(environment);
  let conduct = () => {};
  const { url } = await server((_request, response) => conduct(response));
  const served = (name, args, how) => (size) => {
    conduct = (response) => how(response, size);
    return agent.call(name, args);
  };
  const bought = (how) => served("use_paid_endpoint", { url }, how);
  const streamed = (response, size) => pipeline(filler(size), response).catch(() => {});
  const challenge = (make) => bought((response, size) => answer(response, make(size), { status: 402 }));
  const card = (args) => agent.call("pay_offline", { cardToken: "tok_visa", amount: "1", ...args });
  const padded = (size) => JSON.stringify({ accepts: [offer()] }).padEnd(size);
  const zipped = gzipSync(Buffer.alloc(MB));

  const cases = [
    ["URL", MAX_URL_LENGTH, FAR_ARGUMENT, "too_large", (size) => agent.buy(`${url}/`.padEnd(size, "a"))],
    ["body", MAX_REQUEST_BODY_BYTES, 9 * MB, "too_large", (size) => agent.buy(url, { body: letters(size) })],
    ["body's depth", MAX_JSON_DEPTH, 2000, "too_large", (size) => agent.buy(url, { body: JSON.parse(nested(size)) })],
    [
      "headers",
      figureOf("purchase/request.ts", "MAX_REQUEST_HEADER_BYTES"),
      FAR_ARGUMENT,
      "too_large",
      (size) => agent.buy(url, { headers: { a: letters(size - 1) } }),
    ],
    ["key", MAX_KEY_LENGTH, FAR_ARGUMENT, "invalid_input", (size) => agent.buy(url, { idempotencyKey: letters(size) })],
    ["card token", MAX_CARD_TOKEN_LENGTH, MB, "invalid_input", (size) => card({ cardToken: letters(size) })],
    [
      "card token of digits",
      MAX_CARD_TOKEN_LENGTH,
      MB,
      "invalid_input",
      (size) => card({ cardToken: "".padEnd(size, "1 ") + 1 }),
    ],
    ["metadata", MAX_METADATA_BYTES, MB, "invalid_input", (size) => card({ metadata: { a: letters(size - 8) } })],
    [
      "voucher",
      MAX_VOUCHER_LENGTH,
      MB,
      "bad_voucher",
      (size) => agent.call("accept_offline", { voucher: letters(size) }),
    ],
    ["answer", MAX_BODY_BYTES, FAR, "too_large", bought(streamed)],
    [
      "zipped answer",
      MAX_BODY_BYTES,
      8 * FAR,
      "too_large",
      bought((response, size) =>
        answer(response, Buffer.concat(Array(Math.ceil(size / MB)).fill(zipped)), { "content-encoding": "gzip" }),
      ),
    ],
    [
      "answer's headers",
      MAX_HEADER_BYTES,
      8 * MB,
      "too_large",
      bought((response, size) => answer(response, "", { a: letters(size) })),
    ],
    ["challenge", MAX_CHALLENGE_BYTES, MAX_BODY_BYTES, "bad_challenge", challenge(padded)],
    ["offers", MAX_OFFERS, 4000, "bad_challenge", challenge((size) => ({ accepts: Array(size).fill(offer()) }))],
    [
      "challenge's depth",
      MAX_JSON_DEPTH,
      400_000,
      "bad_challenge",
      challenge((size) => `{"accepts":[${JSON.stringify(offer())}],"a":${nested(size - 1)}}`),
    ],
    [
      "manifest",
      MAX_MANIFEST_BYTES,
      MAX_BODY_BYTES,
      "bad_manifest",
      served("read_skill", { skill: `${url}/SKILL.md` }, streamed),
    ],
  ];
  for (const [what, limit, far, code, send] of cases) {
    for (const size of [limit + 1, far])
      expect([what, size, (await send(size)).error?.code]).toEqual([what, size, code]);
  }

  const read = served("use_paid_endpoint", { url, expectedFields: ["0"] }, (response, parts) =>
    answer(response, crowded(parts)),
  );
  for (const parts of [MAX_JSON_PARTS + 1, 5 * MAX_JSON_PARTS])
    expect(await read(parts)).toMatchObject({ status: 200, missingFields: ["0"] });
  expect((await read(MAX_JSON_PARTS)).missingFields).toBeUndefined();

  const config = join(environment.PURSER_HOME, "config.json");
  writeFileSync(config, "{}".padEnd(MAX_SETTINGS_BYTES + 1));
  expect((await agent.summary()).error.code).toBe("bad_config");
  truncateSync(config, 8 * FAR);
  expect((await agent.summary()).error.code).toBe("bad_config");
  writeFileSync(config, "{}".padEnd(MAX_SETTINGS_BYTES));

  const description = letters(8 * MB);
  const wordy = await mcpServer(({ id }) => ({
    result: { tools: [{ name: `tool${id}`, description }], nextCursor: `${id}` },
  }));
  expect(await agent.call("list_paid_tools", { server: wordy.url })).toMatchObject({
    total: figureOf("remote-tools/list-tools.ts", "MAX_SERVER_PAGES"),
  });
  await expectStillPays(agent);
});

test("a message on stdio", { timeout: 120_000 }, async () => {
  const { child, output } = startCommand([], signer(CAPPED));
  const params = { protocolVersion: "2025-06-18", capabilities: {}, clientInfo: { name: "test", version: "1" } };
  const [start, end] = ['{"jsonrpc":"2.0","id":"first","method":"ping","params":{"a":"', '"}}\n'];
  const sized = (bytes) => [start, ...filler(bytes - start.length - end.length), end];
  const withParts = (id, parts) =>
    `{"method":"ping","params":{"id":0,"a":${crowded(parts - 2)}},"jsonrpc":"2.0","id":${id}}\r\n`;
  const lines = [
    `${JSON.stringify({ jsonrpc: "2.0", id: 0, method: "initialize", params })}\n`,
    ...sized(MAX_MESSAGE_BYTES + 1),
    ...['{"method":"ping","params":{"a":"', ...filler(FAR), '"},"id":2}\n'],
    withParts(3, MAX_JSON_PARTS + 1),
    withParts(4, FITS_A_MESSAGE),
    ...['{"params":{"a":"', ...filler(MAX_MESSAGE_BYTES), '","id":5}}\n'],
    ...sized(MAX_MESSAGE_BYTES),
  ];
  await pipeline(lines, child.stdin, { end: false });

  await expect.poll(() => output.stdout.split("\n").length).toBe(8);
  const replies = output.stdout
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  expect(replies.filter(({ error }) => /Send less/.test(error?.message)).map(({ id }) => id)).toEqual([
    "first",
    2,
    3,
    4,
    undefined,
  ]);
  expect(replies.filter(({ result }) => result).map(({ id }) => id)).toEqual([0, "first"]);
});

test("a message over HTTP", { timeout: 120_000 }, async () => {
  const { url } = await httpServer(signer({ ...CAPPED, PURSER_TOKEN: "the-token", PURSER_PRIVATE_HOSTS: "127.0.0.1" }));
  for (const chunks of [
    filler(MAX_MESSAGE_BYTES + 1),
    filler(FAR),
    [crowded(MAX_JSON_PARTS + 1)],
    [crowded(FITS_A_MESSAGE)],
  ])
    expect(await statusFor(url, "the-token", chunks)).toBe(413);
  const agent = await agentOverHttp(url, "the-token");
  expect((await agent.buy("http://127.0.0.1:1", { body: letters(MAX_REQUEST_BODY_BYTES + 1) })).error.code).toBe(
    "too_large",
  );
  await expectStillPays(agent);
});

test("a request to the hub", { timeout: 120_000 }, async () => {
  const [hub, till] = [await hubProcess(hubHome(CAPPED)), newTill()];
  const { token } = (await hub.enrol(till)).body;
  for (const [route, name] of [
    [HUB_ROUTES.sync, "MAX_BATCH_BYTES"],
    [HUB_ROUTES.validate, "MAX_REQUEST_BYTES"],
  ]) {
    for (const size of [figureOf("hub/routes.ts", name) + 1, FAR])
      expect(await statusFor(hub.url + route, token, filler(size))).toBe(413);
  }
  for (const items of [crowded(HUB_BATCH_SIZE + 1), crowded(MAX_JSON_PARTS - 1), nested(2 * MAX_JSON_PARTS)])
    expect((await hub.send(HUB_ROUTES.sync, token, `{"transactions":${items}}`)).status).toBe(400);
  expect(await hub.sync(till, till.pay())).toMatchObject([{ status: "confirmed" }]);
});

test("a request to the paywall", { timeout: 120_000 }, async () => {
  const upstream = await server((_request, response) => answer(response, "served"));
  const prices = saved({ routes: { "/free": "free", "/mcp": { tools: { sky: "0.01" } } } });
  const facilitator = await server((_request, response) =>
    answer(response, { kinds: [{ x402Version: 2, scheme: "exact", network: offer().network }] }),
  );
  const shop = await shopProcess(
    ["--upstream", upstream.url, "--prices", prices],
    signer({ ...CAPPED, PURSER_FACILITATOR_URL: facilitator.url }),
  );
  const call = (values) =>
    `{"id":1,"method":"tools/call","params":{"name":"sky","arguments":[${"0,".repeat(values - 7)}0]}}`;
  const most = figureOf("paywall/rpc/read-calls.ts", "MAX_VALUES");

  for (const chunks of [filler(MAX_REQUEST_BYTES + 1), filler(FAR), [call(2_000_000)], [call(most + 1)]])
    expect(await statusFor(`${shop.url}/mcp`, "", chunks)).toBe(413);
  expect(await statusFor(`${shop.url}/mcp`, "", [call(most)])).toBe(402);
  expect((await send(shop, "/".padEnd(MAX_URL_LENGTH + 1, "a"))).status).toBe(414);
  const form = { method: "POST", headers: { "content-type": "application/x-www-form-urlencoded" } };
  expect((await send(shop, "/free", { ...form, body: "&_method".padStart(MAX_REQUEST_BYTES, "a;") })).status).toBe(400);
  expect(await send(shop, "/free")).toMatchObject({ status: 200, text: "served" });
});
