import fc from "fast-check";
import { IS_LONG_RUN } from "./fuzz.ts";

// Arbitraries that bend a valid sample a little, so that most of what they make gets past a parser's first check.

const LONG_RUN = 60_000;
const RUN_UNITS = [..." \t\n0.,a/\\\"'*-=%:{[<", "\u0301", "\u200b", "😀", "a ", "a.", "0 ", "\r\n", "a=", "/*", "${"];
const NAMES = ["__proto__", "constructor", "toString", "valueOf", "toJSON", "then", "length", "", "\0", "\ud800"];
const WORDS = [
  ...NAMES,
  ..."\"'\\/%#?&:;,.*{}[]<> \t\r\n",
  ...[
    "\udc00",
    "\ufeff",
    "\u202e",
    "\u2028",
    "\u001b[2J",
    "\u0085",
    "é",
    "İ",
    "ß",
    "😀",
    "٣",
    "１",
    "%00",
    "%ff",
    "%2e%2e",
  ],
  ...["0", "-1", "-0", "1.5", "1e3", "1e999", "0x10", "NaN", "null", "9".repeat(77), "9".repeat(400), "$&", "&a", "*a"],
  ...["9999-12-31T23:59:59Z", "+275760-09-13T00:00:00Z", "0000-01-01T00:00:00Z", "2026-02-30"],
];
/** As JSON text, since no JavaScript value is written as some of these. */
const VALUES = [
  ...[
    "null",
    "true",
    "false",
    "[]",
    "[null]",
    "[[]]",
    '[""]',
    "[{}]",
    '{"length":1e9}',
    '{"__proto__":{"polluted":1}}',
  ],
  ...["0", "-0", "-1", "0.5", "1e21", "1e-7", "1e999", "-1e999", "4294967296", "9007199254740991", "9".repeat(400)],
];
/** What `String`, `Number` and a template cannot convert. */
const UNCONVERTIBLE = ['{"toString":1}', '[{"toString":1}]', "{}"];
const SWAPS = ['{"toString":1}', '"a\\u0000\\ud800"', ...(IS_LONG_RUN ? [...UNCONVERTIBLE, ...VALUES] : [])];
const NESTED = [31, 60, 65, 20_000].flatMap((n) => [
  "[".repeat(n) + "]".repeat(n),
  `${'{"a":'.repeat(n)}1${"}".repeat(n)}`,
]);

const among = (...weighted) => fc.oneof(...weighted.map(([weight, arbitrary]) => ({ weight, arbitrary })));
const place = fc.nat(2 ** 24);
const run = fc.tuple(fc.constantFrom(...RUN_UNITS), fc.constantFrom(70, 300, 3000, LONG_RUN));
const piece = among(
  [6, fc.constantFrom(...WORDS)],
  [2, run.map(([unit, count]) => unit.repeat(count))],
  [1, fc.string({ unit: "binary" })],
);

const splice = fc.tuple(fc.oneof(place, fc.constantFrom(0, -1)), fc.constantFrom(0, 0, 1, 4, Infinity), piece);
const textEdit = among(
  [
    6,
    splice.map(
      ([at, drop, put]) =>
        (text) =>
          spliced(text, at, drop, put),
    ),
  ],
  [
    1,
    fc.tuple(place, fc.constantFrom(1, 4, Infinity)).map(
      ([at, drop]) =>
        (text) =>
          spliced(text, at, drop, ""),
    ),
  ],
  [
    1,
    fc.constantFrom(
      (text) => text.toUpperCase(),
      (text) => text + text,
    ),
  ],
);

function spliced(text, at, drop, put) {
  const start = at < 0 ? text.length : at % (text.length + 1);
  return text.slice(0, start) + put + text.slice(start + drop);
}

const someOf = (edit) => among([3, fc.tuple(edit)], [1, fc.array(edit, { minLength: 2, maxLength: 4 })]);

export function bentText(...samples) {
  const bent = fc.tuple(fc.constantFrom(...samples), someOf(textEdit));
  return among([9, bent.map(([sample, edits]) => edits.reduce((text, edit) => edit(text), sample))], [1, piece]);
}

/** A tree that can hold a key twice, and a leaf that is any text at all. */
function treeOf(value) {
  if (typeof value !== "object" || value === null) return { text: JSON.stringify(value), value };
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return { isList: Array.isArray(value), items: entries.map(([key, item]) => ({ key, ...treeOf(item) })) };
}

function written({ text, isList, items }) {
  if (text !== undefined) return text;
  const parts = items.map((item) => (isList ? written(item) : `${JSON.stringify(item.key)}:${written(item)}`));
  return isList ? `[${parts}]` : `{${parts}}`;
}

function placesIn(node, parent) {
  return [{ node, parent }, ...(node.items ?? []).flatMap((item) => placesIn(item, node))];
}

const hostile = among(
  [4, fc.constantFrom(...VALUES)],
  [3, fc.constantFrom(...UNCONVERTIBLE)],
  [1, fc.constantFrom(...NESTED)],
  [3, piece.map((text) => JSON.stringify(text))],
  [1, fc.json({ maxDepth: 2 })],
);
const put = (node, text) => Object.assign(node, { text, items: undefined });
const reworded = (edit) => (node) => put(node, JSON.stringify(edit(String(node.value ?? written(node)))));
const nodeEdit = among(
  [10, hostile.map((text) => (node) => put(node, text))],
  [5, textEdit.map(reworded)],
  [1, textEdit.map((edit) => (node) => Object.assign(node, { key: edit(node.key ?? "") }))],
  [
    2,
    fc.tuple(fc.constantFrom(...NAMES), hostile).map(
      ([key, text]) =>
        (node, parent) =>
          (node.items ?? parent?.items)?.push({ key, text }),
    ),
  ],
  [2, fc.constant((node, parent) => parent?.items.splice(parent.items.indexOf(node), 1))],
  [1, fc.constant((node) => put(node, `[${written(node)}]`))],
  [
    1,
    fc.constantFrom(1, 120).map(
      (count) => (node, parent) =>
        parent?.items.push(
          ...Array.from({ length: written(node).length < 2000 ? count : 1 }, () => ({
            key: node.key,
            text: written(node),
          })),
        ),
    ),
  ],
);

/** Text that is always JSON. */
export function bentJson(...samples) {
  return fc.tuple(fc.constantFrom(...samples), someOf(fc.tuple(place, nodeEdit))).map(([sample, edits]) => {
    const root = treeOf(sample);
    for (const [at, edit] of edits) {
      const places = placesIn(root);
      const { node, parent } = places[at % places.length];
      edit(node, parent);
    }
    return written(root);
  });
}

/** Bytes: bent JSON, JSON with its syntax or its encoding broken, or noise. */
export function bentFile(...samples) {
  const text = bentText(...samples.map((sample) => JSON.stringify(sample, null, 2)));
  return among([7, bentJson(...samples).map((json) => Buffer.from(json))], [3, saved(text)]);
}

export function saved(text) {
  const encoded = fc.tuple(text, fc.constantFrom("utf8", "utf8", "utf8", "utf8", "utf16le", "latin1"));
  return among(
    [9, encoded.map((parts) => Buffer.from(...parts))],
    [1, fc.uint8Array().map((bytes) => Buffer.from(bytes))],
  );
}

/** The sample with each of its values in turn replaced by each kind of value. Chance would take long to try them all. */
export function everySwap(sample, values = SWAPS) {
  return placesIn(treeOf(sample)).flatMap((_place, at) =>
    values.map((text) => {
      const root = treeOf(sample);
      put(placesIn(root)[at].node, text);
      return written(root);
    }),
  );
}
