import { type JSONRPCMessage, JSONRPCMessageSchema } from "@modelcontextprotocol/sdk/types.js";
import { createParser } from "eventsource-parser";
import { isObject, parseJsonExactly } from "../core/json.ts";
import type { HeaderMap } from "../net/message.ts";

export interface MessageReader {
  onHeaders(headers: HeaderMap): void;
  onChunk(chunk: Buffer): void;
  /** Takes the whole body, decompressed. */
  onEnd(body: Buffer): void;
}

/** Finds the JSON-RPC messages in one HTTP answer. Those in an event stream are passed on as they arrive. */
export function messageReader(onMessage: (message: JSONRPCMessage) => void): MessageReader {
  const decoder = new TextDecoder();
  const read = (text: string): void => [parseJsonExactly(text)].flat().flatMap(messageIn).forEach(onMessage);
  const events = createParser({
    onEvent: ({ event, data }) => {
      if (!event || event === "message") read(data);
    },
  });
  let [isStream, isLive] = [false, false];

  return {
    onHeaders: (headers) => {
      isStream = /^\s*text\/event-stream/i.test(headers["content-type"] ?? "");
      isLive = isStream && (headers["content-encoding"] ?? "identity") === "identity";
    },
    onChunk: (chunk) => {
      if (isLive) events.feed(decoder.decode(chunk, { stream: true }));
    },
    onEnd: (body) => {
      const unread = isLive ? "" : decoder.decode(body);
      // Some servers leave out the blank line after their last event. One that was cut short is not JSON.
      if (isStream) events.feed(`${unread}\n\n`);
      else read(unread);
    },
  };
}

/** The SDK drops a message over a stray field or an `"error": null`, and this one may have been paid for. */
function messageIn(json: unknown): JSONRPCMessage[] {
  if (!isObject(json)) return [];
  const { id, method, params, result, error } = json;
  const rest = method
    ? { method, params }
    : isObject(result)
      ? { result: { ...result, _meta: result._meta ?? undefined } }
      : { error };
  const parsed = JSONRPCMessageSchema.safeParse({ jsonrpc: "2.0", ...(id !== undefined && { id }), ...rest });
  return parsed.success ? [parsed.data] : [];
}
