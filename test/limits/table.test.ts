import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { CONSTANTS, figureOf } from "./constants.ts";

const FIGURE = /\[([\d,]+) ?(\w*)\]\(\.\.\/src\/(\S+) "(\w+)"\)/g;
const UNITS = { kB: 1024, MB: 1024 * 1024, s: 1000, min: 60_000 };

/** They cut what is shown, bound a cache, pace Purser's own work, or are not of size, nesting or rate. */
const INTERNAL = [
  / MAX_(?:(?:SHOWN_)?(?:DESCRIPTION|NAME|NETWORK|CATEGORY|EXAMPLE|TYPE|PATH|URL|WORDS?|TEXT|CELL|MERCHANT)_LENGTH)$/,
  / MAX_(?:SHOWN\w*|PROBLEMS?\w*|ERRORS|ALERTS|REASONS|LISTED|REMEMBERED\w*|\w+_STATEMENTS|\w*EDITS|SLIPS)$/,
  /^(?:sandbox|console\/page|bazaar\/(?:index|rank|words)|spending\/alerts|wallet\/(?:evm|solana|stellar))\//,
  /^bazaar\/(?:page|search|crawl\/(?:read-listing|walk-\S+))\.ts /,
  /^skills\/(?:clean|choose-endpoint|manifest|payees|search-registry)\.ts /,
  /^purchase\/(?:answer-page|chain-audit\/\S+|examine|inspect|judge-answer)\.ts /,
  /^(?:cards\/change-card|core\/endpoint|net\/content|remote-tools\/challenge|server\/dialog\/form|watch\/metrics)\.ts /,
  / MAX_(?:ALLOWANCE|GROUP|HOLDS|UNITS|TRUST_SCORE|SPLITS|AWAITED_MS|WHILE_STARTING|IN_ONE_TRANSACTION)$/,
];

const table = readFileSync(new URL("../../docs/limits.md", import.meta.url), "utf8");
const stated = [...table.matchAll(FIGURE)].map(([, digits, unit, file, name]) => ({
  file,
  name,
  figure: Number(digits.replaceAll(",", "")) * (name.endsWith("_SECONDS") ? 1 : (UNITS[unit] ?? 1)),
}));

test("each figure in the table is its constant's", () => {
  expect(stated).toHaveLength(table.split("../src/").length - 1);
  expect(stated.filter(({ file, name, figure }) => figure !== figureOf(file, name))).toEqual([]);
});

test("each limit in the code is in the table", () => {
  const listed = new Set(stated.map(({ file, name }) => `${file} ${name}`));
  const limits = CONSTANTS.filter(({ name }) => /^MAX_|_PER_WINDOW$/.test(name)).map(
    ({ file, name }) => `${file} ${name}`,
  );
  expect(limits.filter((limit) => !listed.has(limit) && !INTERNAL.some((pattern) => pattern.test(limit)))).toEqual([]);
});
