import fc from "fast-check";
import { expect, test } from "vitest";
import { formatMoney } from "../../src/core/money.ts";
import { readPriceList } from "../../src/paywall/prices/price-list.ts";
import { quote } from "../../src/paywall/prices/quote.ts";
import { checkOverrides, readTarget } from "../../src/paywall/target.ts";
import { saved } from "./shops.ts";

function priceOf(list, line, headers = {}) {
  const [method, typed] = line.split(" ");
  const target = readTarget(typed);
  const visit = { ...target.value, method, headers, body: Buffer.alloc(0) };
  const quoted = target.ok
    ? (checkOverrides(visit.query, headers, visit.body) ?? quote(list, visit, visit.segments))
    : target;
  return quoted.ok ? formatMoney(quoted.value.price) : quoted.details.status;
}

test("the most specific route counts, and of two readings the dearer", () => {
  const routes = {
    "/*": "free",
    "GET /paid": "0.01",
    "/a/*": "0.02",
    "/a/open/*": "free",
    "/a/:id/big": "0.03",
    "POST /a/*": "0.04",
  };
  const { value: list } = readPriceList(saved({ routes }));
  const cases = {
    "GET /other": "0.00",
    "POST /paid": "0.00",
    "HEAD /paid": "0.01",
    "GET //PAID/": "0.01",
    "GET /%70aid.%20": "0.01",
    "GET /a": "0.02",
    "GET /a/open/x": "0.00",
    "GET /a/OPEN/x": "0.02",
    "GET /a/7/big": "0.03",
    "POST /a/x": "0.04",
    "POST /paid?_method=GET": 400,
    "GET http://127.0.0.1:1/paid": 400,
    ...Object.fromEntries(
      [
        "/x/../paid",
        "/%2e%2e/paid",
        "/paid;x",
        "/x\\paid",
        "/x%2fpaid",
        "/%2570aid",
        "/paid%00",
        "/%c0%af",
        "/paid#",
      ].map((path) => [`GET ${path}`, 400]),
    ),
  };
  expect(Object.fromEntries(Object.keys(cases).map((line) => [line, priceOf(list, line)]))).toEqual(cases);
  expect(priceOf(list, "POST /paid", { "x-http-method-override": "GET" })).toBe(400);
});

test("whatever is passed on free stays under the base path, and no server reads it as the paid route", () => {
  const { value: list } = readPriceList(saved({ price: "free", routes: { "/paid": "0.01" } }));
  const pieces = fc.constantFrom(
    "/",
    "/",
    "paid",
    "PAID",
    "%70aid",
    "x",
    ".",
    "..",
    "%2e",
    "%2f",
    "%5c",
    "\\",
    ";",
    "%20",
    "%25",
    "%ef%bc%8f",
    "?",
  );
  const property = fc.property(fc.array(pieces, { maxLength: 6 }), (parts) => {
    const typed = `/${parts.join("")}`;
    if (priceOf(list, `GET ${typed}`) !== "0.00") return;
    const { path } = readTarget(typed).value;
    const loosest = decodeURIComponent(path)
      .normalize("NFKC")
      .toLowerCase()
      .replace(/;[^/]*/g, "");
    const { pathname } = new URL(`http://upstream.invalid/base${loosest}`);
    expect([pathname.startsWith("/base/"), readTarget(path).value.path]).toEqual([true, path]);
    expect(pathname).not.toMatch(/^\/base\/+paid[./]*$/);
  });
  fc.assert(property, { seed: 7, numRuns: 3000 });
});

test("a file reads the same as people save it, and a mistake in it is named", () => {
  const clean = readPriceList(saved({ routes: { "GET /a": "0.01", "/é": "free" } }));
  const typed = '\ufeff{ // prices\r\n "Routes": { " get  /a ": " $0.01 ", "/é": "FREE", },\r\n}';
  expect([clean.ok, readPriceList(saved(Buffer.from(typed, "utf16le")))]).toEqual([true, clean]);
  const mistakes = {
    '{"route": {}}': 'Did you mean "routes"',
    '{"routes": {"/a": "0,01"}}': "has a comma",
    '{"routes": {"/a": 0.0000001}}': "more than 6 decimals",
    '{"routes": {"/a": null}}': "not an amount",
    '{"routes": {"/a": {}}}': "has no price",
    '{"routes": {"/a": 1, "/A/": 0}}': "twice",
    '{"routes": {"/a*": 1}}': "is not a route",
  };
  for (const [text, why] of Object.entries(mistakes)) expect(readPriceList(saved(text)).error.message).toContain(why);
});
