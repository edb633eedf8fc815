import { readFileSync } from "node:fs";
import { isObject, parseJson } from "../../src/core/json.ts";

export interface Sample {
  kind: "challenges" | "listings";
  /** Each as a seller would send it in the body of a 402. */
  bodies: string[];
}

export function readSample(path: string): Sample {
  const text = readFileSync(path, "utf8");
  const whole = parseJson(text);
  if (isObject(whole) && Array.isArray(whole.items)) {
    return { kind: "listings", bodies: whole.items.map((item) => listingBody(item, whole.x402Version)) };
  }
  const bodies = text.split("\n").flatMap((line, index) => (line.trim() ? [challengeBody(line, index + 1)] : []));
  return { kind: "challenges", bodies };
}

/** A Bazaar page mixes versions, so a listing's own comes before the page's. */
function listingBody(item: unknown, pageVersion: unknown): string {
  const { x402Version = pageVersion, accepts } = isObject(item) ? item : {};
  return JSON.stringify({ x402Version, accepts });
}

function challengeBody(line: string, lineNumber: number): string {
  const entry = parseJson(line);
  if (!isObject(entry) || !("body" in entry)) {
    throw new Error(`line ${lineNumber} is not {"url", "body"}, and the file is not a Bazaar page with "items"`);
  }
  return typeof entry.body === "string" ? entry.body : JSON.stringify(entry.body);
}
