import { lstatSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { homeAt } from "../../src/config/home.ts";
import { parseSavedJson } from "../../src/config/saved-json.ts";
import { editConfig, readConfigDraft } from "../../src/console/edit-config.ts";
import { RULE_FIELDS, readField, withField } from "../../src/console/rule-fields.ts";
import { tempFolder } from "../support/homes.ts";

const COMMENTED = `// top
{
  "Limits": {
    // before
    "PerDay": 5, // beside
    "perMonth": "50" /* after */
  },
  "services": { "block": [
    "ads.example.com", // inside
  ] },
  "payees": null,
  "offline": { "maxPendingCount": 7 },
}`;

function homeWith(content) {
  const home = homeAt(tempFolder());
  if (content !== undefined) writeFileSync(home.config, content);
  const edit = (change) => editConfig(home, { version: readConfigDraft(home).value.version, ...change });
  return { home, edit, text: () => readFileSync(home.config, "utf8") };
}

test("any edits change their own fields, and keep every comment and other key", () => {
  const parse = (text) => parseSavedJson(Buffer.from(text), "config.json").value;
  const fieldsOf = (text) => Object.fromEntries(RULE_FIELDS.map((field) => [field, readField(parse(text), field)]));
  const comments = (text) => text.match(/\/[/*] \w+/g)?.sort();
  const files = fc.constantFrom("{}", "{ // only\n}", COMMENTED, COMMENTED.replaceAll("\n", "\r\n"));
  const edits = fc.array(fc.tuple(fc.constantFrom(...RULE_FIELDS), fc.constantFrom("", "7", 'a"}b')), { maxLength: 6 });
  fc.assert(
    fc.property(files, edits, (before, changes) => {
      const after = changes.reduce((text, [field, typed]) => withField(parse(text), field, typed), before);
      expect(fieldsOf(after)).toEqual({ ...fieldsOf(before), ...Object.fromEntries(changes) });
      expect(comments(after)).toEqual(comments(before));
      expect(after.includes('"maxPendingCount": 7')).toBe(before.includes("offline"));
    }),
  );
});

test("a missing file is made, a UTF-16 one is read, and a link stays a link", () => {
  const fields = { "limits.perDay": " $3 ", networks: "Base Sepolia,\r\nstellar" };
  for (const content of [undefined, Buffer.from(`\ufeff${COMMENTED}`, "utf16le")])
    expect(homeWith(content).edit({ fields }).value.fields).toMatchObject({
      "limits.perDay": "$3",
      networks: "Base Sepolia\nstellar",
    });

  const { home, edit } = homeWith("{}");
  renameSync(home.config, `${home.config}.real`);
  symlinkSync(`${home.config}.real`, home.config);
  edit({ fields });
  expect(lstatSync(home.config).isSymbolicLink()).toBe(true);
  expect(readFileSync(`${home.config}.real`, "utf8")).toContain("$3");
});

test.each([
  [{ fields: { "limits.perCall": "1", "limits.perDay": "1,000" } }, /limits.perDay .* comma/],
  [{ fields: { "services.allow": " , " } }, /services.allow/],
  [{ fields: { offline: "" } }, /can be set/],
  [{ text: "" }, /empty/],
  [{ text: "{}", version: "older" }, /has changed/],
])("%j is refused, and the file stays", (change, message) => {
  const { edit, text } = homeWith(COMMENTED);
  expect([edit(change).error.message, text()]).toEqual([expect.stringMatching(message), COMMENTED]);
});
