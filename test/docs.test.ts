import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { GENERATED, regenerate } from "../scripts/docs/pages.ts";
import { LAYERS } from "../scripts/layers.ts";
import { defineProgram, withDefaultCommand } from "../src/cli/program.ts";
import { ERROR_CODES } from "../src/core/errors.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const read = (path) => readFileSync(join(ROOT, path), "utf8");
const filesIn = (folder) => readdirSync(join(ROOT, folder)).map((name) => `${folder}/${name}`);
const MANUAL = filesIn("docs").filter((path) => path.endsWith(".md"));
const onEveryPage = (find) =>
  ["README.md", ...MANUAL].flatMap((page) => find(read(page), page).map((fault) => `${page}: ${fault}`));

const FENCE = /^ *```(\w*)\r?\n([\s\S]*?)^ *```/gm;
const SPAN = /`([^`]+)`/g;
const prose = (text) => text.replace(FENCE, "");
const captured = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

/** As GitHub makes them. */
const anchorsOf = (text) =>
  captured(prose(text), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );

function brokenLinks(text, page) {
  const plain = prose(text).replace(SPAN, "code");
  const dead = captured(plain, /\]\(([^)\s]+)/g).filter((link) => {
    if (/^https?:/.test(link)) return false;
    const [path, anchor] = link.split("#");
    const target = path ? join(dirname(page), path) : page;
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(read(target)).includes(anchor));
  });
  return [...dead, ...captured(plain.replace(/\[[^[\]]*\]\(/g, ""), /\]\(([^)\s]+)/g)];
}

/** Each line of a shell block, and each span of code. */
function snippets(text) {
  const lines = [...text.matchAll(FENCE)]
    .filter(([, language]) => language === "sh")
    .flatMap(([, , body]) => body.replace(/\\\r?\n/g, " ").split("\n"));
  return [...lines, ...captured(prose(text), SPAN)].map((snippet) => snippet.replace(/\s+/g, " ").replace(/#.*/, ""));
}

const program = defineProgram("main.js");
const flagsOf = (command) => command.options.flatMap(({ long, short }) => (short ? [long, short] : [long]));

function exists(line) {
  const words = withDefaultCommand(line.split(" -- ")[0].match(/"[^"]*"|\S+/g) ?? []);
  let command = program;
  // `purser agents …` and `purser wallet --help` stop at a command that has others under it.
  while (command?.commands.length > 0 && /^\w/.test(words[0] ?? "")) {
    const word = words.shift();
    command = command.commands.find((each) => each.name() === word);
  }
  return command && words.every((word) => !/^--?[a-z]/i.test(word) || [...flagsOf(command), "--help"].includes(word));
}

/** These look like commands, and are what a proof's hashes begin with. */
const HASH_PREFIXES = ["proof 1", "card 1"];

function unknownCommands(text) {
  return snippets(text)
    .flatMap((snippet) => captured(snippet, /(?:^|[\s(]|\.bin\/)purser ([^|&;)]*)/g))
    .filter((line) => !HASH_PREFIXES.includes(line) && !exists(line));
}

test.each(Object.keys(GENERATED))("%s is as `npm run docs` writes it", (page) => {
  expect(read(page)).toBe(regenerate(page, read(page)));
});

test("a stale part is rewritten, and a missing or unknown marker is refused", () => {
  const [page, text] = ["docs/tools.md", read("docs/tools.md")];
  expect(regenerate(page, text.replace("`url` (required)", "`link`"))).toBe(text);
  expect(() => regenerate(page, text.replace("<!-- npm run docs: get_payment -->", ""))).toThrow(/needs.*get_payment/);
  expect(() => regenerate(page, text.replace("docs: get_payment", "docs: gone"))).toThrow(/gone, which is unknown/);
});

test("every relative link and anchor leads somewhere", () => {
  expect(onEveryPage(brokenLinks)).toEqual([]);
  const sample = "[a](gone.md) [`b`](tools.md#gone) [c](tools.md#get_payment) [d](#configjson) e](hub.md)";
  expect(brokenLinks(sample, "docs/settings.md")).toEqual(["gone.md", "tools.md#gone", "hub.md"]);
});

test("every command, flag and npm script that is shown exists", () => {
  expect(onEveryPage(unknownCommands)).toEqual([]);
  const sample = "`purser pay` `purser wallet burn` `purser hub --port 1`\n```sh\nA=1 purser status \\\n --csv\n```";
  expect(unknownCommands(sample)).toEqual(["status --csv", "pay", "wallet burn"]);

  const { scripts } = JSON.parse(read("package.json"));
  const named = (text) => snippets(text).flatMap((snippet) => captured(snippet, /npm run (?:-s )?([\w:]+)/g));
  expect(onEveryPage((text) => named(text).filter((name) => !(name in scripts)))).toEqual([]);
});

test("commands.md has every command and flag, and no other flag", () => {
  const page = read("docs/commands.md");
  const under = (command, path) => [
    { path, flags: flagsOf(command) },
    ...command.commands.flatMap((each) => under(each, `${path} ${each.name()}`.trim())),
  ];
  const all = under(program, "");
  expect(all.filter(({ path }) => path && !new RegExp(`\`(?:purser )?${path}[ \`]`).test(page))).toEqual([]);
  const shown = captured(page, /[`\s](--?[a-zA-Z][\w-]*)/g);
  expect(new Set(shown)).toEqual(new Set(["--help", ...all.flatMap(({ flags }) => flags)]));
});

test("the docs name every page, error code, folder and table", () => {
  const lacking = (page, names) => names.filter((name) => !read(page).includes(name));
  const quoted = (names) => names.map((name) => `\`${name}\``);
  const folders = LAYERS.flat().map((name) => (name.endsWith(".ts") ? name : `${name}/`));
  const tables = filesIn("src/store/migrations").flatMap((path) => captured(read(path), /createTable\("(\w+)"/g));
  expect(lacking("README.md", MANUAL)).toEqual([]);
  expect(lacking("docs/tools.md", quoted(ERROR_CODES))).toEqual([]);
  expect(lacking("docs/architecture.md", quoted([...folders, ...tables]))).toEqual([]);
});
