import { accept, type Result } from "../core/errors.ts";
import { isObject, type JsonObject } from "../core/json.ts";
import { USDC } from "../core/money.ts";
import { cleanLine, cleanList, cleanProse } from "./clean.ts";
import { type Endpoint, readEndpoints } from "./endpoints.ts";
import { readFrontMatter } from "./front-matter.ts";
import { type Payee, readPayees } from "./payees.ts";
import { badManifest, type Findings, type Problem, problem } from "./problem.ts";

export const MAX_NAME_LENGTH = 100;
const MAX_DESCRIPTION_LENGTH = 2000;
const MAX_DETAIL_LENGTH = 200;
const MAX_BASE_URL_LENGTH = 2000;

/** Shown as they are written. Purser acts on none of them. */
const DETAILS = ["displayName", "version", "author", "license", "type", "category", "pricingModel", "sla", "rateLimit"];

export interface Manifest {
  name: string;
  description: string;
  details: Record<string, string | undefined>;
  tags: string[];
  /** Absent if it is missing or unusable. */
  baseUrl?: URL;
  asset: string;
  payees: Payee[];
  endpoints: Endpoint[];
  /** The Markdown after the front matter. */
  body: string;
  findings: Findings;
  /** Why none of the endpoints can be called. */
  flaw?: Problem;
}

/** Refuses what is not a manifest at all. One with mistakes is read as far as it goes, and has them in `findings`. */
export function readManifest(bytes: Uint8Array): Result<Manifest> {
  const read = readFrontMatter(bytes);
  if (!read.ok) return read;
  const { fields, body, exact } = read.value;
  const name = cleanLine(fields.name, MAX_NAME_LENGTH);
  if (!name) return badManifest("The manifest has no name.");
  const description = cleanLine(fields.description, MAX_DESCRIPTION_LENGTH);
  // Any note with front matter may have a name, and is not shown on the strength of that.
  if (!description && !fields.endpoints) return badManifest("The manifest has no description and no endpoints.");

  const findings: Findings = { errors: [], warnings: [] };
  if (!description) findings.errors.push(problem("description", "REQUIRED", "is missing"));
  if (!exact)
    findings.warnings.push(problem("file", "INVALID_FORMAT", "is not UTF-8 or UTF-16, so some letters are lost"));
  const endpoints = readEndpoints(fields.endpoints, findings);
  const payment: JsonObject = isObject(fields.payment) ? fields.payment : {};
  const payees = readPayees(payment, findings);
  if (payees.length === 0 && endpoints.some(({ price }) => price?.units !== 0n)) {
    findings.errors.push(problem("payment.networks", "REQUIRED", "is missing, so nobody can be paid"));
  }

  const baseUrl = readBaseUrl(fields.base_url ?? fields.baseUrl);
  const asset = cleanLine(payment.asset, MAX_DETAIL_LENGTH)?.normalize("NFKC").toUpperCase() ?? USDC.code;
  const flaws = endpoints.length > 0 ? flawsIn(baseUrl, asset) : [];
  findings.errors.unshift(...flaws);
  return accept({
    name,
    description: description ?? "",
    details: Object.fromEntries(DETAILS.map((key) => [key, cleanLine(fields[key], MAX_DETAIL_LENGTH)])),
    tags: cleanList(fields.tags),
    baseUrl,
    asset,
    payees,
    endpoints,
    body: cleanProse(body),
    findings,
    flaw: flaws[0],
  });
}

function readBaseUrl(written: unknown): URL | undefined {
  const text = typeof written === "string" ? written.trim() : "";
  if (!/^https?:\/\/[^\s\ufffd]+$/i.test(text) || !URL.canParse(text)) return undefined;
  const url = new URL(text);
  return url.username || url.password || url.href.length > MAX_BASE_URL_LENGTH ? undefined : url;
}

function flawsIn(baseUrl: URL | undefined, asset: string): Problem[] {
  return [
    ...(baseUrl ? [] : [problem("base_url", "INVALID_URL", "must be a whole https:// URL, with no user name")]),
    ...(asset === USDC.code ? [] : [problem("payment.asset", "INVALID_ENUM", "must be USDC")]),
  ];
}
