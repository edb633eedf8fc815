import fc from "fast-check";
import { expect, test } from "vitest";
import { allowsAddress, whyUrlIsRefused } from "../../src/net/address-rules.ts";
import { goesThroughProxy, guardedLookup } from "../../src/net/connections.ts";

// Pure functions only: nothing here opens a connection or looks up a name.

const strict = { privateHosts: [], loopback: false };
const local = { privateHosts: [], loopback: true };
const refused = (url, rules) => whyUrlIsRefused(new URL(url), rules) !== undefined;

const LOOPBACK = [
  "127.0.0.1",
  "127.1",
  "2130706433",
  "0x7f000001",
  "0177.0.0.1",
  "127.9.9.9.",
  "[::1]",
  "[::ffff:127.0.0.1]",
  "LOCALHOST.",
  "a.localhost",
  "①②⑦.0.0.1",
];
const PRIVATE = [
  ...[
    "10.0.0.1",
    "172.16.0.1",
    "192.168.1.1",
    "169.254.169.254",
    "0xa9fea9fe",
    "100.64.0.1",
    "0.0.0.0",
    "0",
    "198.18.0.1",
    "224.0.0.1",
    "255.255.255.255",
  ],
  ...[
    "[::]",
    "[fe80::1]",
    "[fd00::1]",
    "[fec0::1]",
    "[::ffff:10.0.0.1]",
    "[::10.0.0.1]",
    "[64:ff9b::10.0.0.1]",
    "[64:ff9b::127.0.0.1]",
    "[2002:a00:1::]",
  ],
  ...["intranet", "printer.local", "metadata.google.internal"],
];

test.each(LOOPBACK)("%s is loopback: allowed only where the rules allow loopback", (host) => {
  expect([refused(`https://${host}/`, strict), refused(`http://${host}/`, local)]).toEqual([true, false]);
});

test.each(PRIVATE)("%s is private under either rules", (host) => {
  expect([refused(`https://${host}/`, strict), refused(`https://${host}/`, local)]).toEqual([true, true]);
});

test.each(["seller.example", "8.8.8.8", "[2606:4700::1111]", "[64:ff9b::8.8.8.8]"])("%s needs HTTPS", (host) => {
  expect([refused(`https://${host}/`, strict), refused(`http://${host}/`, local)]).toEqual([false, true]);
});

test.each(["file:///etc/passwd", "ftp://seller.example/", "data:text/plain,hi", "ws://127.0.0.1/"])(
  "%s is not HTTP",
  (url) => {
    expect(refused(url, local)).toBe(true);
  },
);

test("a listed host is allowed in any spelling, on its listed port only", () => {
  const rules = { loopback: false, privateHosts: [{ host: "10.0.0.5", port: 8080 }, { host: "nas.lan" }] };
  const urls = [
    "http://10.0.0.5:8080",
    "http://0xa000005:8080",
    "http://NAS.lan.:9",
    "http://10.0.0.5",
    "http://10.0.0.6:8080",
    "http://a.nas.lan",
  ];
  expect(urls.map((url) => refused(url, rules))).toEqual([false, false, false, true, true, true]);
});

test("an IPv4 address is judged the same as a number and inside IPv6", () => {
  fc.assert(
    fc.property(fc.ipV4(), (address) => {
      const number = address.split(".").reduce((sum, part) => sum * 256 + Number(part), 0);
      const verdicts = [address, number, `[::ffff:${address}]`].map((host) => refused(`https://${host}/`, strict));
      expect(new Set([...verdicts, !allowsAddress(address, new URL("https://seller.example"), strict)]).size).toBe(1);
    }),
  );
});

test("a public name is connected to only at those of its addresses that are public", async () => {
  const lookUp = (...addresses) =>
    new Promise((resolve) => {
      const dns = (_name, _options, done) =>
        done(
          null,
          addresses.map((address) => ({ address, family: 4 })),
        );
      guardedLookup(new URL("https://seller.example"), strict, dns)("seller.example", { all: true }, (error, found) =>
        resolve(error?.code ?? found.map(({ address }) => address)),
      );
    });
  expect(await lookUp("10.0.0.1", "8.8.8.8")).toEqual(["8.8.8.8"]);
  expect(await lookUp("127.0.0.1", "169.254.169.254")).toBe("PURSER_ADDRESS_REFUSED");
});

test.each([
  ["https://seller.example", "", true],
  ["https://api.seller.example", "other.example, .seller.example", false],
  ["https://notseller.example", "seller.example", true],
  ["https://seller.example", "SELLER.example:443", false],
  ["https://seller.example", "seller.example:8443", true],
  ["https://seller.example", "*", false],
  ["https://localhost", "", false],
  ["http://nas.lan", "", false],
])("%s with NO_PROXY=%j goes through the proxy: %s", (url, except, expected) => {
  expect(goesThroughProxy(new URL(url), except)).toBe(expected);
});
