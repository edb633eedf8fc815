import { type Document, isPair, isScalar, Lexer, LineCounter, Parser, parseDocument, visit } from "yaml";
import { accept, type Refusal, type Result } from "../core/errors.ts";
import { isObject, type JsonObject, MAX_JSON_DEPTH, nestsTooDeeply } from "../core/json.ts";
import { badManifest } from "./problem.ts";

export const MAX_YAML_LENGTH = 128 * 1024;
export const MAX_ALIASES = 100;
/** Of values and characters together, once every alias is written out. */
const MAX_EXPANDED_SIZE = 4 * MAX_YAML_LENGTH;
/** Leaves room for the levels that a result puts around a schema. */
const MAX_DEPTH = MAX_JSON_DEPTH / 2;

const SCHEMA_KEYS: readonly unknown[] = ["inputSchema", "outputSchema"];
const PLAIN_NUMBER = /^-?(?:0|[1-9]\d{0,14})(?:\.\d+)?$/;
/** What a web page or a word processor leaves in the place of a space. */
const NO_BREAK_SPACE = "\u00a0";

/** The fields of a front matter that starts after `linesBefore` lines. The library's messages quote it, and ours do not. */
export function readYaml(written: string, linesBefore: number): Result<JsonObject> {
  if (written.length > MAX_YAML_LENGTH) return bad(`is longer than ${MAX_YAML_LENGTH / 1024} kB`);
  const text = written.replaceAll(NO_BREAK_SPACE, " ");
  const excess = findExcess(text);
  if (excess) return excess;

  const lineCounter = new LineCounter();
  const document = parseDocument(text, {
    lineCounter,
    logLevel: "error",
    merge: true,
    prettyErrors: false,
    resolveKnownTags: false,
    stringKeys: true,
    // The library's own check takes quadratic time.
    uniqueKeys: false,
  });
  const lineAt = (offset: number): number => linesBefore + lineCounter.linePos(offset).line;
  const [error] = document.errors;
  if (error) {
    const hint = error.code === "BLOCK_AS_IMPLICIT_KEY" ? ". Check the indent, and quote any text with a colon" : "";
    return bad(
      `is not valid YAML at line ${lineAt(error.pos[0])}: ${error.code.toLowerCase().replaceAll("_", " ")}${hint}`,
    );
  }
  const repeated = findRepeatedKey(document);
  if (repeated !== undefined) return bad(`gives a key twice, at line ${lineAt(repeated)}`);
  keepDigits(document);
  return expand(document);
}

/** Building a document recurses, so its depth is measured first, token by token. */
function findExcess(text: string): Refusal | undefined {
  const parser = new Parser();
  let aliases = 0;
  for (const token of new Lexer().lex(text)) {
    Array.from(parser.next(token));
    if (parser.stack.length > MAX_DEPTH) return tooDeep();
    if (token.startsWith("*") && ++aliases > MAX_ALIASES) return bad(`has more than ${MAX_ALIASES} aliases`);
  }
  return undefined;
}

/** With two prices or two payees, a person and a program may each read another. */
function findRepeatedKey(document: Document): number | undefined {
  let offset: number | undefined;
  visit(document, {
    Map: (_key, { items }) => {
      const seen = new Set<unknown>();
      for (const key of items.map((pair) => pair.key).filter(isScalar)) {
        if (seen.has(key.value)) offset ??= key.range?.[0] ?? 0;
        seen.add(key.value);
      }
    },
  });
  return offset;
}

/** To YAML an unquoted address, price or version is a number, and a float would change it. */
function keepDigits(document: Document): void {
  visit(document, {
    Scalar: (_key, scalar, path) => {
      if (typeof scalar.value !== "number" || scalar.source === undefined) return;
      const inSchema = path.some((node) => isPair(node) && isScalar(node.key) && SCHEMA_KEYS.includes(node.key.value));
      if (!inSchema || !PLAIN_NUMBER.test(scalar.source)) scalar.value = scalar.source;
    },
  });
}

function expand(document: Document): Result<JsonObject> {
  let fields: unknown;
  try {
    fields = document.toJS({ maxAliasCount: MAX_ALIASES + 1 });
  } catch {
    return bad("has an alias that leads nowhere, or that repeats too much");
  }
  if (!isObject(fields)) return bad("is not a set of fields, such as name and description");
  if (outgrows(fields)) return bad("has aliases that repeat too much");
  return nestsTooDeeply(fields, MAX_DEPTH) ? tooDeep() : accept(fields);
}

/** An alias may also hold itself, so this stops on size and does not recurse. */
function outgrows(fields: JsonObject): boolean {
  const waiting: unknown[] = [fields];
  for (let size = 0; waiting.length > 0; ) {
    const value = waiting.pop();
    const entries = typeof value === "object" && value !== null ? Object.entries(value) : [];
    for (const [key, item] of entries) {
      size += (Array.isArray(value) ? 1 : key.length + 1) + (typeof item === "string" ? item.length : 0);
      waiting.push(item);
    }
    if (size > MAX_EXPANDED_SIZE) return true;
  }
  return false;
}

function tooDeep(): Refusal {
  return bad(`is nested more than ${MAX_DEPTH} levels deep`);
}

function bad(what: string): Refusal {
  return badManifest(`The manifest's front matter ${what}.`);
}
