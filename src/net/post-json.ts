import { unescape as percentDecode } from "node:querystring";
import { parseJson } from "../core/json.ts";
import type { Http } from "./http-client.ts";
import type { HeaderMap, HttpFailure } from "./message.ts";

export type JsonReply = { ok: true; status: number; json: unknown } | HttpFailure;

/** Posts to a service that the owner set, such as an RPC. */
export async function postJson(
  http: Http,
  url: URL,
  value: unknown,
  timeoutMs: number,
  bearer?: string,
): Promise<JsonReply> {
  const headers = {
    "content-type": "application/json",
    ...basicLogin(url),
    ...(bearer && { authorization: `Bearer ${bearer}` }),
  };
  const reply = await http.send(
    { url, method: "POST", headers, body: JSON.stringify(value) },
    { rules: "owner", timeoutMs },
  );
  if (!reply.ok) return reply;
  return { ok: true, status: reply.response.status, json: parseJson(reply.response.body.toString()) };
}

/** A route under a base URL that may have a path of its own. */
export function under(base: URL, route: string): URL {
  const url = new URL(base);
  url.pathname = url.pathname.replace(/\/+$/, "") + route;
  return url;
}

/** A user and password in an owner's URL, as Basic authentication. */
export function basicLogin({ username, password }: URL): HeaderMap {
  const login = Buffer.from(percentDecode(`${username}:${password}`)).toString("base64");
  return username || password ? { authorization: `Basic ${login}` } : {};
}
