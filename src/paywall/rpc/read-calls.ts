import { isUtf8 } from "node:buffer";
import { applyEdits, modify, visit as walk } from "jsonc-parser";
import { accept, type Result } from "../../core/errors.ts";
import { isObject, type JsonObject, parseJson } from "../../core/json.ts";
import type { Visit } from "../order.ts";
import { fold } from "../target.ts";
import { badRequest } from "../turn-away.ts";

export const PAYMENT_KEY = "x402/payment";

const MAX_BATCH = 100;
/** Changing one value in place takes a tree of them all, at about a hundred bytes each. */
const MAX_VALUES = 250_000;
const JSON_TYPE = /^application\/(?:json|json-rpc|jsonrequest)\s*(?:;\s*charset="?utf-?8"?\s*)?$/i;
const MEMBERS = ["jsonrpc", "id", "method", "params", "result", "error"];
const NAME = /^[!-~](?:[ -~]{0,254}[!-~])?$/;
const PARAMETER = /^[a-z_][\w./-]*$/;
/** MCP's stream of notices, and the end of a session. */
const BODILESS_IN_MCP = ["GET", "DELETE"];

export interface Call {
  /** Undefined for a notification. */
  id?: string | number | null;
  /** Undefined for an MCP client's answer to its server. */
  method?: string;
  tool?: string;
  params?: unknown;
}

export interface Calls {
  calls: Call[];
  batch: boolean;
  mcp: boolean;
  /** The body, less any payment. */
  text: string;
  /** From `_meta`. */
  payment?: unknown;
}

/** Takes only what every parser reads alike, since the upstream's must find the calls that were priced and no others. */
export function readCalls({ method, query, headers, body }: Visit, mcp: boolean): Result<Calls> {
  if (
    [...new URLSearchParams(query.replaceAll(";", "&")).keys()].some(
      (name) => MEMBERS.includes(fold(name)) && name !== "id",
    )
  ) {
    return badRequest("A JSON-RPC call goes in the body, not in the query.");
  }
  if (method !== "POST") {
    const allowed = body.length === 0 && (method === "OPTIONS" || (mcp && BODILESS_IN_MCP.includes(method)));
    return allowed
      ? accept({ calls: [], batch: false, mcp, text: "" })
      : badRequest("JSON-RPC calls are sent by POST.", 405);
  }
  if (!JSON_TYPE.test(String(headers["content-type"])) || (headers["content-encoding"] ?? "identity") !== "identity") {
    return badRequest("The body must be application/json, in UTF-8 and uncompressed.", 415);
  }
  const text = body.toString().replace(/^\ufeff/, "");
  const json = isUtf8(body) ? parseJson(text) : undefined;
  if (json === undefined) return badRequest("The body is not JSON in UTF-8.");
  const batch = Array.isArray(json);
  const messages: unknown[] = batch ? json : [json];
  if (messages.length === 0 || messages.length > MAX_BATCH) return badRequest(`A batch has 1 to ${MAX_BATCH} calls.`);
  if (valuesIn(json) > MAX_VALUES) return badRequest(`The body has more than ${MAX_VALUES} values.`, 413);
  if (repeatsKey(text, mcp ? 3 : 1)) return badRequest("The body has the same key twice in one object.");

  const calls = messages.map((message) => readCall(message, mcp));
  if (!calls.every((call) => call !== undefined)) {
    return badRequest(
      "The body is not JSON-RPC: a call has a method with a plain name, and may have params and an id.",
    );
  }
  const payments = calls.map(({ params }) => metaOf(params)?.[PAYMENT_KEY]).filter((sent) => sent !== undefined);
  if (payments.length === 0) return accept({ calls, batch, mcp, text });
  if (batch) return badRequest("A batch is paid for in the PAYMENT-SIGNATURE header.");
  return accept({
    calls,
    batch,
    mcp,
    text: setIn(text, ["params", "_meta", PAYMENT_KEY], undefined),
    payment: payments[0],
  });
}

function readCall(message: unknown, mcp: boolean): Call | undefined {
  if (!isObject(message) || !Object.keys(message).every((key) => MEMBERS.includes(key))) return undefined;
  const { id, method, params } = message;
  if (id !== undefined && id !== null && typeof id !== "string" && typeof id !== "number") return undefined;
  if (method === undefined) return mcp && params === undefined ? {} : undefined;
  if (typeof method !== "string" || !NAME.test(method)) return undefined;
  if (!mcp || fold(method) !== "tools/call") return { id, method, params };

  if (!isObject(params) || !Object.keys(params).every((key) => PARAMETER.test(key))) return undefined;
  const twin = Object.keys(params).some((key) => key !== "name" && key.toLowerCase().replace(/[_-]/g, "") === "name");
  const { name } = params;
  return typeof name === "string" && NAME.test(name) && !twin ? { id, method, params, tool: name } : undefined;
}

function valuesIn(json: unknown): number {
  const inner: unknown[] = Array.isArray(json) ? json : isObject(json) ? Object.values(json) : [];
  return inner.reduce((count: number, value) => count + valuesIn(value), 1);
}

/** Some parsers take the first of two, and some the last. Only the objects that the paywall reads are looked at. */
function repeatsKey(text: string, levels: number): boolean {
  const open: Set<string>[] = [];
  let repeats = false;
  walk(text, {
    onObjectBegin: () => void open.push(new Set()),
    onObjectEnd: () => void open.pop(),
    onObjectProperty: (key) => {
      const keys = open.length <= levels ? open.at(-1) : undefined;
      repeats ||= keys?.has(key) ?? false;
      keys?.add(key);
    },
  });
  return repeats;
}

export function metaOf(holder: unknown): JsonObject | undefined {
  return isObject(holder) && isObject(holder._meta) ? holder._meta : undefined;
}

/** Changes one value in place, so that a long number elsewhere keeps its digits. */
export function setIn(text: string, path: string[], value: unknown): string {
  return applyEdits(text, modify(text, path, value, {}));
}
