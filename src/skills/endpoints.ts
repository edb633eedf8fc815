import type * as z from "zod";
import { isObject, type JsonObject } from "../core/json.ts";
import { formatMoney, type Money, usdc } from "../core/money.ts";
import { METHODS } from "../purchase/request.ts";
import { cleanJson, cleanLine, listOf } from "./clean.ts";
import { whyNotPath, withLeadingSlash } from "./paths.ts";
import { DYNAMIC, readPrice } from "./price.ts";
import { type Findings, type Problem, problem } from "./problem.ts";
import type { endpointView } from "./views.ts";

export const MAX_ENDPOINTS = 200;
const MAX_DESCRIPTION_LENGTH = 500;
const MAX_WORD_LENGTH = 64;
const MAX_SHOWN_PATH_LENGTH = 200;
/** The format's own default. */
const DEFAULT_METHOD = "POST";

export interface Endpoint {
  shown: z.infer<typeof endpointView>;
  /** The most that may be paid. Absent only if the price is dynamic. */
  price?: Money;
  /** Why it cannot be called. It stays in the list, so that "the first" never becomes another. */
  flaw?: Problem;
}

export function readEndpoints(written: unknown, findings: Findings): Endpoint[] {
  const items = listOf(written);
  if (items.length > MAX_ENDPOINTS) {
    findings.warnings.push(
      problem("endpoints", "TOO_MANY", `has more than ${MAX_ENDPOINTS}, and the rest are left out`),
    );
  }
  const seen = new Set<string>();
  return items.slice(0, MAX_ENDPOINTS).map((item, index) => {
    const field = `endpoints[${index}]`;
    const endpoint = readEndpoint(isObject(item) ? item : {}, field, findings);
    const route = `${endpoint.shown.method} ${endpoint.shown.path}`;
    if (seen.has(route)) findings.warnings.push(problem(field, "DUPLICATE", "repeats an earlier one, which is used"));
    seen.add(route);
    return endpoint;
  });
}

function readEndpoint(fields: JsonObject, field: string, findings: Findings): Endpoint {
  const flaws: Problem[] = [];
  const path = readPath(fields.path, `${field}.path`, flaws);
  const method = cleanLine(fields.method, MAX_WORD_LENGTH)?.toUpperCase() ?? DEFAULT_METHOD;
  if (!METHODS.some((known) => known === method)) {
    flaws.push(problem(`${field}.method`, "INVALID_ENUM", `must be one of ${METHODS.join(", ")}`));
  }

  const stated = fields.priceUsdc ?? fields.price ?? undefined;
  if (stated === undefined) {
    findings.warnings.push(problem(`${field}.priceUsdc`, "MISSING_OPTIONAL", "is missing, so nothing is paid for it"));
  }
  const dynamic = cleanLine(stated, MAX_WORD_LENGTH)?.toLowerCase() === DYNAMIC;
  const parsed = readPrice(stated ?? 0);
  if (!parsed.ok && !dynamic) flaws.push(problem(`${field}.priceUsdc`, "INVALID_FORMAT", parsed.why));
  const estimate = readPrice(fields.estimatedPriceUsdc);

  findings.errors.push(...flaws);
  return {
    flaw: flaws[0],
    price: dynamic ? undefined : parsed.ok ? parsed.money : usdc(0n),
    shown: {
      path,
      method,
      priceUsdc: dynamic ? DYNAMIC : parsed.ok ? formatMoney(parsed.money) : "invalid",
      estimatedPriceUsdc: estimate.ok ? formatMoney(estimate.money) : undefined,
      description: cleanLine(fields.description, MAX_DESCRIPTION_LENGTH),
      duration: cleanLine(fields.duration, MAX_WORD_LENGTH),
      deliveryMode: cleanLine(fields.deliveryMode, MAX_WORD_LENGTH),
      inputSchema: isObject(fields.inputSchema) ? cleanJson(fields.inputSchema) : undefined,
      outputSchema: isObject(fields.outputSchema) ? cleanJson(fields.outputSchema) : undefined,
    },
  };
}

function readPath(written: unknown, field: string, flaws: Problem[]): string {
  const path = typeof written === "string" ? written.trim() : "";
  const why = whyNotPath(path);
  if (path && !why) return withLeadingSlash(path);
  flaws.push(why ? problem(field, "INVALID_FORMAT", why) : problem(field, "REQUIRED", "is missing"));
  return cleanLine(path, MAX_SHOWN_PATH_LENGTH) ?? "";
}
