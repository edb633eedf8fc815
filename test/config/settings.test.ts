import { writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseConfigFile } from "../../src/config/config-file.ts";
import { homeAt } from "../../src/config/home.ts";
import { settingsFrom } from "../../src/config/settings.ts";
import { formatMoney } from "../../src/core/money.ts";
import { tempFolder } from "../support/homes.ts";

function read(environment, config = undefined) {
  const PURSER_HOME = tempFolder();
  if (config !== undefined) writeFileSync(join(PURSER_HOME, "config.json"), config);
  return settingsFrom({ PURSER_HOME, ...environment }).current();
}

const limitsOf = ({ value }) =>
  Object.fromEntries(Object.entries(value.limits).map(([name, money]) => [name, formatMoney(money)]));
const named = (pattern) => ({ ok: false, error: { code: "bad_config", message: expect.stringMatching(pattern) } });

test("the environment overrides config.json, which overrides the defaults", () => {
  expect(limitsOf(read({}))).toEqual({ perCall: "0.10", perDay: "20.00" });
  expect(limitsOf(read({ MAX_PER_DAY: "3" }, '{"limits":{"perDay":"1","perSession":2}}'))).toEqual({
    perCall: "0.10",
    perDay: "3.00",
    perSession: "2.00",
  });
});

describe("the environment", () => {
  test.each(["0.02", "$0.02", '"0.02"', "'$0.02'", " 0.02\r\n", '" 0.02 "', "“0.02”", "\ufeff0.02"])(
    "%j is two cents",
    (typed) => {
      expect(limitsOf(read({ MAX_PER_CALL: typed })).perCall).toBe("0.02");
    },
  );

  test.each(["", "  ", '""', `\${user_config.max}`])("%j is unset", (typed) => {
    expect(limitsOf(read({ MAX_PER_CALL: typed }, '{"limits":{"perCall":"0.03"}}')).perCall).toBe("0.03");
  });

  test("zero is a limit, and a name may be in lower case", () => {
    expect(limitsOf(read({ max_per_day: "0" })).perDay).toBe("0.00");
  });

  test.each(["Base Sepolia", "BASE_SEPOLIA", " 'base-sepolia' ", "EIP155:84532"])("NETWORK=%j", (NETWORK) => {
    expect(read({ NETWORK }).value.network.name).toBe("base-sepolia");
  });

  test("private hosts are read in any spelling", () => {
    expect(read({ PURSER_PRIVATE_HOSTS: 'NAS.lan:80, "http://127.1:3000/";::1 [::1]:9' }).value.privateHosts).toEqual([
      { host: "nas.lan", port: 80 },
      { host: "127.0.0.1", port: 3000 },
      { host: "::1" },
      { host: "::1", port: 9 },
    ]);
  });

  test.each([
    [{ MAX_PER_CALL: "two cents" }, /MAX_PER_CALL: "two cents"/],
    [{ MAX_PER_DAY: "-1" }, /MAX_PER_DAY.*negative/],
    [{ MAX_PER_DYA: "1" }, /Did you mean MAX_PER_DAY/],
    [{ PURSER_MAX_PER_CALL: "1" }, /Did you mean MAX_PER_CALL/],
    [{ MAX_PER_DAY: "1", max_per_day: "9" }, /set twice/],
    [{ NETWORK: "base-sepola" }, /NETWORK/],
    [{ PURSER_PRIVATE_HOSTS: "*.lan" }, /PURSER_PRIVATE_HOSTS/],
    [{ PURSER_RPC_URL_BASE: "rpc.example/secret" }, /^PURSER_RPC_URL_BASE is not a URL(?!.*secret)/],
    [{ PURSER_OFFLINE: "maybe" }, /PURSER_OFFLINE/],
    [{ PURSER_DATABASE_URL: "postgres://db" }, /not of the form/],
    [{ PURSER_PASSPHRASE: "x".repeat(20_000) }, /longer than/],
  ])("case %# is named", (environment, pattern) => {
    expect(read(environment)).toMatchObject(named(pattern));
  });

  test("another program's variable is left alone", () => {
    expect(read({ MAX_PER_PAGE: "50" }).ok).toBe(true);
  });

  test.each([
    ["PURSER_NETWORK", "base-sepolia", "NETWORK"],
    ["NETWROK", "'Base Sepolia'", "NETWORK"],
    ["netwok", "eip155:8453", "NETWORK"],
    ["PURSER_NETWROK", "sepolia", "NETWORK"],
    ["PURSER_HOM", "/wallets/a", "PURSER_HOME"],
    ["PURSER_HOEM", "/wallets/a", "PURSER_HOME"],
    ["PURSERHOME", "/wallets/a", "PURSER_HOME"],
    ["PURSER_OFLINE", "1", "PURSER_OFFLINE"],
    ["PRUSER_OFFLINE", "1", "PURSER_OFFLINE"],
    ["PURSER_EVM_PRIVATE_KEY", "ab".repeat(32), "EVM_PRIVATE_KEY"],
  ])("%s is named as a slip, without its value", (name, value, meant) => {
    expect(read({ [name]: value }).error).toMatchObject({
      code: "bad_config",
      message: `${name} is not a setting. Did you mean ${meant}?`,
    });
    expect(read({ [name]: "" }).ok).toBe(true);
  });

  test.each([
    ["NETWORKS", "frontend"],
    ["PURSER_NETWORK", "bridge"],
    ["HARDHAT_NETWORK", "base-sepolia"],
    ["X_NETWORK", "base"],
    ["PARSER_HOME", "/opt/parser"],
    ["CURSOR_HOME", "/opt/cursor"],
    ["PURSER_HOST", "localhost"],
    ["NPM_OFFLINE", "1"],
    ["SVM_PRIVATE_KEY", "abc"],
  ])("%s=%s is not taken for a slip", (name, value) => {
    expect(read({ [name]: value }).ok).toBe(true);
  });

  test("a key pasted into the wrong setting is not quoted back", () => {
    const key = "ab".repeat(32);
    for (const name of ["NETWORK", "MAX_PER_DAY", "PURSER_OFFLINE"])
      expect(read({ [name]: key }).error.message).not.toContain("abab");
  });

  test("a home under ~ is expanded", () => {
    expect(homeAt("~/wallets/a").folder).toBe(join(homedir(), "wallets/a"));
  });
});

describe("config.json", () => {
  const clean = '{\n  "limits": { "perCall": "0.02", "perDay": 1.5 }\n}\n';
  const utf16 = Buffer.from(`\ufeff${clean}`, "utf16le");

  test.each([
    ["a BOM", `\ufeff${clean}`],
    ["UTF-16", utf16],
    ["UTF-16 big-endian", Buffer.from(utf16).swap16()],
    ["UTF-16 with no BOM", Buffer.from(clean, "utf16le")],
    ["CRLF", clean.replaceAll("\n", "\r\n")],
    ["comments and trailing commas", '// mine\n{ "limits": { /* low */ "perCall": "$0.02", "perDay": "1.50", }, }'],
    ["other letter cases", '{ "Limits": { "percall": " 0.02 ", "PERDAY ": 1.5, "perSession": null } }'],
    ["empty rules", '{ "limits": { "perCall": 0.02, "perDay": 1.5 }, "services": { "allow": [], "block": [] } }'],
  ])("reads the same with %s", (_form, config) => {
    expect(limitsOf(read({}, config))).toEqual({ perCall: "0.02", perDay: "1.50" });
  });

  test.each([
    ['{"limits":{"perDya":"1"}}', /"perDya". Did you mean "perDay"/],
    ['{"limts":{}}', /Did you mean "limits"/],
    ['{"maxPerDay":"1"}', /"perDay", inside "limits"/],
    ['{"limits":{"perDay":"1","perday":"9"}}', /set twice/],
    ['{"limits":{"perDay":"two cents"}}', /limits.perDay.*"two cents"/],
    ['{"limits":{"perDay":true}}', /limits.perDay/],
    ['{"limits":{"perDay":0.10000000000000000001}}', /6 decimals/],
    ['{"limits":5}', /must be an object/],
    ["[]", /one JSON object/],
    ["", /is empty/],
    ["[".repeat(100_000), /nested/],
    [" ".repeat(2 ** 20 + 1), /larger than 1 MB/],
    [Buffer.from([0x7b, 0xff, 0x7d]), /not UTF-8 or UTF-16/],
  ])("case %# is named", (config, pattern) => {
    expect(read({}, config)).toMatchObject(named(pattern));
  });

  test("a file cut anywhere is refused", () => {
    for (let length = 0; length < clean.trimEnd().length; length++) {
      expect(parseConfigFile(Buffer.from(clean.slice(0, length)), "config.json").ok).toBe(false);
    }
  });

  test("any content gives settings or bad_config, never a crash", () => {
    const value = fc.dictionary(fc.constantFrom("limits", "perDay", "offline", "__proto__"), fc.jsonValue());
    const texts = fc.oneof(
      fc.json(),
      value.map((limits) => JSON.stringify({ limits })),
      value.map(JSON.stringify),
    );
    fc.assert(
      fc.property(
        fc.oneof(
          fc.uint8Array(),
          texts.map((text) => Buffer.from(text)),
        ),
        (bytes) => {
          const result = parseConfigFile(bytes, "config.json");
          expect(result.ok || result.error.code === "bad_config").toBe(true);
        },
      ),
    );
  });
});
