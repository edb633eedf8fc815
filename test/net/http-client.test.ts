import { once } from "node:events";
import { createServer } from "node:http";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { contentOf } from "../../src/net/content.ts";
import { createHttpClient } from "../../src/net/http-client.ts";
import { MAX_BODY_BYTES } from "../../src/net/message.ts";
import { follow } from "../../src/net/redirects.ts";
import { answer, server } from "../support/sellers.ts";

function get(url, { request = {}, settings = {}, ...options } = {}) {
  const http = createHttpClient({ offline: false, ...settings });
  onTestFinished(() => http.close());
  const rules = { privateHosts: [], loopback: true };
  return follow(
    http,
    { url: new URL(url), method: "GET", headers: {}, ...request },
    { rules, timeoutMs: 10_000, ...options },
  );
}

const serving = (body, headers) => server((_request, response) => answer(response, body, headers));
const redirecting = (status, location) => serving("", { status, location });

describe("bodies", () => {
  test.each([
    ["gzip", gzipSync],
    ["deflate", deflateSync],
    ["deflate", deflateRawSync],
    ["br", brotliCompressSync],
    ["GZIP, br", (text) => brotliCompressSync(gzipSync(text))],
  ])("%s is undone", async (encoding, compress) => {
    const { url } = await serving(compress("hello"), { "content-encoding": encoding });
    expect(String((await get(url)).response.body)).toBe("hello");
  });

  test.each([
    ["a large body", () => [Buffer.alloc(MAX_BODY_BYTES + 1), {}], "too_large"],
    [
      "a compression bomb",
      () => [gzipSync(Buffer.alloc(MAX_BODY_BYTES + 1)), { "content-encoding": "gzip" }],
      "too_large",
    ],
    ["huge headers", () => ["", { "x-filler": "x".repeat(200_000) }], "too_large"],
    [
      "cut compressed data",
      () => [gzipSync("hello".repeat(99)).subarray(0, 20), { "content-encoding": "gzip" }],
      "http_error",
    ],
  ])("%s is refused", async (_what, make, code) => {
    expect(await get((await serving(...make())).url)).toMatchObject({ ok: false, code });
  });

  test("a body that trickles for ever runs out of time", async () => {
    const { url } = await server((_request, response) => {
      const drip = setInterval(() => response.write("."), 10);
      response.on("close", () => clearInterval(drip));
    });
    expect(await get(url, { timeoutMs: 150 })).toMatchObject({
      code: "unreachable",
      message: expect.stringContaining("did not finish"),
    });
  });

  test.each([
    ["text/plain; charset=ISO-8859-1", Buffer.from("caf\xe9", "latin1"), "café"],
    ['text/plain; charset="windows-1252"', Buffer.from([0x80, 0x35]), "€5"],
    ["text/plain; charset=Shift_JIS", Buffer.from([0x93, 0xfa, 0x96, 0x7b]), "日本"],
    ["application/json", Buffer.from("\ufeff{}", "utf16le"), "{}"],
    ["application/json; charset=latin1", Buffer.from('\ufeff"é"'), '"é"'],
    ["text/html", Buffer.from('<meta charset="koi8-r">\xc4\xc1', "latin1"), '<meta charset="koi8-r">да'],
    ["text/plain; charset=nonsense", Buffer.from("é"), "é"],
    ["image/svg+xml", Buffer.from("<svg/>"), "<svg/>"],
    [undefined, Buffer.from("é"), "é"],
    [undefined, Buffer.from([1, 0, 2]), undefined],
    ["application/pdf", Buffer.from("%PDF"), undefined],
  ])("%s is read as the right text, or left as bytes", (type, body, text) => {
    expect(contentOf({ status: 200, headers: { "content-type": type }, body }).text).toBe(text);
  });
});

describe("redirects", () => {
  const request = {
    method: "POST",
    body: "{}",
    headers: { authorization: "a", "x-api-key": "k", "content-type": "application/json" },
  };

  test("within an origin, 307 keeps everything and 303 becomes a GET", async () => {
    const site = await server(({ path }, response) =>
      answer(response, "", { "/": { status: 307, location: "/a" }, "/a": { status: 303, location: "/b" } }[path]),
    );
    await get(site.url, { request });
    expect(site.requests.slice(1)).toMatchObject([
      { path: "/a", method: "POST", body: "{}", headers: request.headers },
      { path: "/b", method: "GET", body: "", headers: { "x-api-key": "k" } },
    ]);
  });

  test("credentials do not go to another origin, nor come back from it", async () => {
    const home = await server(({ path }, response) =>
      answer(response, "", path === "/" ? { status: 307, location: away.url } : {}),
    );
    const away = await redirecting(307, `${home.url}/back`);
    await get(home.url, { request });
    for (const { headers, body } of [away.requests[0], home.requests[1]]) {
      expect([headers.authorization, headers["x-api-key"], body]).toEqual([undefined, undefined, "{}"]);
    }
  });

  test("each hop is under the address rules", async () => {
    const hidden = await serving("secret");
    const listed = await redirecting(302, hidden.url);
    const rules = { loopback: false, privateHosts: [{ host: "127.0.0.1", port: Number(new URL(listed.url).port) }] };
    expect(await get(listed.url, { rules })).toMatchObject({ code: "url_not_allowed" });
    expect([listed.requests.length, hidden.requests.length]).toEqual([1, 0]);
  });

  test("a loop ends", async () => {
    const site = await redirecting(302, "/");
    expect(await get(site.url)).toMatchObject({ code: "http_error" });
    expect(site.requests).toHaveLength(6);
  });
});

test("a name is judged by the address that it really resolves to", async () => {
  const site = await serving("hello");
  const { port } = new URL(site.url);
  const listing = (host) => ({ rules: { loopback: false, privateHosts: [{ host, port: Number(port) }] } });
  expect((await get(`http://localhost:${port}`, listing("127.0.0.1"))).ok).toBe(true);
  // The name passes, since it might be ::1. The address on which the server listens does not.
  expect((await get(`http://localhost:${port}`, listing("::1"))).ok).toBe(false);
  expect(site.requests).toHaveLength(1);
});

test("HTTPS goes through the proxy, with its login, and a private name is still refused", async () => {
  const tunnels = [];
  const proxy = createServer().on("connect", (request, socket) => {
    tunnels.push([request.url, request.headers["proxy-authorization"]]);
    socket.end("HTTP/1.1 502 Bad Gateway\r\n\r\n");
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void proxy.close());
  const settings = { proxy: { url: new URL(`http://me:hunter2@127.0.0.1:${proxy.address().port}`), except: "" } };

  const failed = await get("https://seller.invalid/item", { settings });
  expect(failed).toMatchObject({ code: "unreachable", message: expect.not.stringContaining("hunter2") });
  expect(await get("https://nas.internal/", { settings })).toMatchObject({ code: "url_not_allowed" });
  expect(tunnels).toEqual([["seller.invalid:443", `Basic ${btoa("me:hunter2")}`]]);
});

test("offline, no connection is opened", async () => {
  const site = await serving("hello");
  expect(await get(site.url, { settings: { offline: true }, rules: "owner" })).toMatchObject({ code: "unreachable" });
  expect(site.requests).toEqual([]);
});
