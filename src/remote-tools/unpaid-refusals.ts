import { type Refusal, refuse } from "../core/errors.ts";
import { contentOf } from "../net/content.ts";
import { excerptOf } from "../purchase/answer-page.ts";
import { NEXT_AFTER } from "../purchase/ask.ts";
import { keptOf } from "./kept.ts";
import type { Said } from "./session.ts";
import type { Failure } from "./transport.ts";

export function unheard({ code, message, response }: Failure): Refusal {
  const advice = code === "http_error" ? adviceFor(response?.status) : NEXT_AFTER[code];
  return refuse(
    code,
    { message, next: `Nothing was paid. ${advice}` },
    response && { status: response.status, ...excerptOf(contentOf(response)) },
  );
}

export function toolError(said: Said, advice: string): Refusal {
  return refuse(
    "tool_error",
    { message: "The server answered with an error and named no price.", next: `Nothing was paid. ${advice}` },
    { body: excerptOf(keptOf(said)).body },
  );
}

function adviceFor(status = 0): string {
  if (status === 402) return "The server charges for the HTTP request, not inside MCP, which this tool cannot pay.";
  if (status === 401 || status === 403) return "The server wants a login, and Purser has none. Use another service.";
  if (status === 429 || status >= 500) return "Try again later; a later try may pay.";
  return "Give the URL of the server's streamable HTTP endpoint, which often ends in /mcp.";
}
