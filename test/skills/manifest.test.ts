import fc from "fast-check";
import { expect, test } from "vitest";
import { formatMoney, usdc } from "../../src/core/money.ts";
import { readManifest } from "../../src/skills/manifest.ts";
import { skillRequest } from "../../src/skills/skill-request.ts";
import { manifest, PAYEE } from "./manifests.ts";

const read = (content) => readManifest(Buffer.from(content));
const utf16 = (text) => Buffer.from(text, "utf16le");
const RUNS = { numRuns: 100 };

test("an unquoted address and price keep their digits, however the file is saved", () => {
  const address = fc
    .uint8Array({ minLength: 20, maxLength: 20 })
    .map((bytes) => `0x${Buffer.from(bytes).toString("hex")}`);
  const price = fc.bigInt(0n, 10n ** 15n - 1n).map((units) => formatMoney(usdc(units)));
  const layout = fc.tuple(
    fc.constantFrom("", "\ufeff"),
    fc.constantFrom("", "\n\n", " \n", "```markdown\n"),
    fc.constantFrom("\n", "\r\n", "\r", " \r\n", "\r\r\n"),
    fc.constantFrom(Buffer.from, utf16, (text) => utf16(text).swap16()),
  );
  fc.assert(
    fc.property(address, price, fc.boolean(), layout, (payTo, priceUsdc, older, [mark, lead, lineEnd, encode]) => {
      const payment = older ? `{ networks: [base-sepolia], payTo: GSTELLAR, payToEvm: ${payTo} }` : undefined;
      const text = manifest({
        payTo,
        payment,
        endpoints: [`{ path: /a, ${older ? "price" : "priceUsdc"}: ${priceUsdc} }`],
      });
      expect(read(encode(mark + (lead + text).replaceAll("\n", lineEnd))).value).toMatchObject({
        description: "Météo",
        body: "# Guide",
        payees: [{ network: "base-sepolia", payTo }],
        endpoints: [{ shown: { method: "POST", priceUsdc } }],
      });
    }),
    RUNS,
  );
});

test("a damaged manifest never throws, and no complaint quotes it", () => {
  const whole = manifest({ more: "SECRET: &SECRET [SECRET]\n" });
  const damage = fc.constantFrom(..."\n\t:[]{}&*!|>'\"#%-\0", "<<: ", "\n---\n", "? ").map((mark) => `${mark}SECRET`);
  fc.assert(
    fc.property(fc.nat(whole.length), fc.nat(12), damage, (at, cut, text) => {
      const result = read(whole.slice(0, at) + text + whole.slice(at + cut));
      expect(JSON.stringify(result.ok ? result.value.findings : result)).not.toMatch(/SECRET/i);
    }),
    RUNS,
  );
});

test("no path and no parameter leads out of the base URL", () => {
  const piece = fc.constantFrom(
    "/",
    "//",
    "..",
    "%2e",
    ".",
    "\\",
    "@",
    "{a}",
    "?",
    "#",
    "\t",
    " ",
    "x.example",
    "https:",
  );
  const text = fc.array(piece, { maxLength: 6 }).map((pieces) => pieces.join(""));
  fc.assert(
    fc.property(text, text, (written, a) => {
      const endpoints = [JSON.stringify({ path: written, priceUsdc: "1" })];
      const { baseUrl, endpoints: found } = read(manifest({ origin: "https://seller.example/api/", endpoints })).value;
      if (found[0].flaw) return;
      const request = skillRequest({ baseUrl, path: found[0].shown.path, method: "GET", query: "" }, { body: { a } });
      if (request.ok) expect(new URL(request.value.url).href).toMatch(/^https:\/\/seller\.example\/api\//);
    }),
    RUNS,
  );
});

test("a network that is unknown or unnamed never becomes another", () => {
  const payment = `{ networks: [{ network: polygon, payTo: ${PAYEE} }, { payTo: ${PAYEE} }, "eip155:8453"] }`;
  const { payees, findings } = read(manifest({ payment })).value;
  expect(payees).toEqual([
    { network: "polygon", payTo: PAYEE },
    { network: "base", payTo: "" },
  ]);
  expect(findings.errors.map(({ field }) => field)).toEqual([
    "payment.networks[1].network",
    "payment.networks[2].payTo",
  ]);
});

test("anchors merge, a schema keeps its numbers, and hidden characters go", () => {
  const endpoints = [
    `&a { path: /a, price: dynamic, inputSchema: { maximum: 5, example: ${PAYEE}, title: "a\\u202eb" } }`,
    "{ <<: *a, path: /b }",
  ];
  const skill = read(`${manifest({ endpoints, more: "version: 1.10\n" })}\u001b\u{e0041}end`).value;
  expect(skill.endpoints[1]).toMatchObject({
    price: undefined,
    shown: { path: "/b", priceUsdc: "dynamic", inputSchema: { maximum: 5, example: PAYEE, title: "a b" } },
  });
  expect([skill.details.version, skill.body]).toEqual(["1.10", "# Guide\nend"]);
});

test("a legacy code page is read, with a warning", () => {
  const { findings, payees } = read(Buffer.from(manifest(), "latin1")).value;
  expect([findings.warnings[0].field, payees[0].payTo]).toEqual(["file", PAYEE]);
});

test("no-break spaces and full-width letters are read as what they look like", () => {
  const { asset, findings } = read(manifest().replaceAll(" ", "\u00a0").replace("USDC", "ＵＳＤＣ")).value;
  expect([asset, findings.errors]).toEqual(["USDC", []]);
});

test("a code fence around the file is no part of the guide", () => {
  expect(read(`\`\`\`markdown\n${manifest()}\`\`\`\n`).value.body).toBe("# Guide");
});

const laughs = Array.from({ length: 9 }, (_, n) => `l${n + 1}: &l${n + 1} [${Array(9).fill(`*l${n}`)}]\n`).join("");

test.each([
  ["empty", " \n"],
  ["does not start", "# Notes"],
  ["no closing line", "---\nname: a\n"],
  ["no name", "---\ntitle: a\n---\n"],
  ["not valid YAML at line 3", "---\nname: a\ndescription: b: c\n---\n"],
  ["key twice, at line 7", manifest({ endpoints: ["{ path: /a, price: 1, price: 2 }"] })],
  ["not UTF-8", Buffer.from('---\nname: "\x83\\z"\n---\n', "latin1")],
  ["larger than 1 MB", manifest() + "x".repeat(1024 * 1024)],
  ["longer than 128 kB", manifest({ more: `x: ${"x".repeat(140_000)}\n` })],
  ["nested", manifest({ more: `x: ${"[".repeat(50_000)}\n` })],
  ["alias", manifest({ more: `l0: &l0 x\n${laughs}` })],
  ["alias", manifest({ more: "x: &x [*x]\n" })],
  ["alias", manifest({ more: "x: *nowhere\n" })],
  ["100 aliases", manifest({ more: `x: &x 1\ny: [${Array(101).fill("*x")}]\n` })],
])("refuses a manifest, saying %s", (words, content) => {
  expect(read(content).error).toMatchObject({ code: "bad_manifest", message: expect.stringContaining(words) });
});
