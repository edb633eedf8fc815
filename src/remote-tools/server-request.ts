import { type Result, refuse } from "../core/errors.ts";
import type { HttpRequest } from "../net/message.ts";
import { buildRequest } from "../purchase/request.ts";

/** A server's URL and a call, checked as any request is. A refusal uses the names that the agent used. */
export function serverRequest(server: string, body?: unknown): Result<HttpRequest> {
  const request = buildRequest({ url: server, method: "POST", body });
  if (request.ok) return request;
  const { code, message, next } = request.error;
  return refuse(code, {
    message: message
      .replace(/^url\b/, "server")
      .replace(/^body\b/, "arguments")
      .replace("api.example.com/weather", "example.com/mcp"),
    next: code === "url_not_allowed" ? "Nothing was paid. Give the URL without them." : next,
  });
}
