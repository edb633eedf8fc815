import { MAX_JSON_PARTS } from "../core/json.ts";

/** The largest MCP message on either transport: room for the largest request body, escaped. */
export const MAX_MESSAGE_BYTES = 10 * 1024 * 1024;

export const MESSAGE_TOO_LARGE = `A message is at most ${MAX_MESSAGE_BYTES / 1024 / 1024} MB, with ${MAX_JSON_PARTS} objects and lists. This one was not read, and nothing was paid. Send less.`;

export interface Serving {
  /** Resolves when there is nobody left to serve. */
  ended: Promise<void>;
  close(): Promise<void>;
}
