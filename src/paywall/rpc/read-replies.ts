import { createParser } from "eventsource-parser";
import { isObject, type JsonObject, parseJson } from "../../core/json.ts";
import type { Goods } from "../../spending/goods.ts";
import type { Call, Calls } from "./read-calls.ts";

/** The JSON texts in an answer: its body, or each event of a stream. */
export function textsIn(answer: Goods): string[] {
  const body = new TextDecoder().decode(answer.body);
  if (!isStream(answer)) return [body];
  const texts: string[] = [];
  createParser({ onEvent: ({ data }) => texts.push(data) }).feed(`${body}\n\n`);
  return texts;
}

function isStream({ headers }: Goods): boolean {
  return /^\s*text\/event-stream/i.test(String(headers["content-type"]));
}

export function isReply(message: unknown): message is JsonObject {
  return isObject(message) && ("result" in message || "error" in message);
}

/**
 * "failed" only if every priced call did: one payment cannot be settled in part, and otherwise adding a bad call would
 * make a batch free. A notification has no reply, so the HTTP status speaks for it. "cut" is a stream with no reply.
 */
export function judgeReplies(
  answer: Goods,
  { calls, priced, mcp }: Calls & { priced: Call[] },
): "done" | "failed" | "cut" {
  const replies = textsIn(answer).flatMap((text) => [parseJson(text)].flat().filter(isReply));
  if (replies.length === 0) return isStream(answer) ? "cut" : "done";
  const failed = ({ error, result }: JsonObject): boolean =>
    (Boolean(error) && (result ?? null) === null) || (mcp && isObject(result) && result.isError === true);

  // One error for a whole batch means that none of it ran.
  const whole =
    replies.every(failed) &&
    replies.every(({ id }) => (id ?? null) === null) &&
    !answer.body.toString().trimStart().startsWith("[");
  const each = priced.every(({ id }) => {
    if (id === undefined) return false;
    // A server may echo an odd id as another, and the error of a call with a like id must not pass for this one's.
    const own = replies.filter((reply) => reply.id === id);
    const allThere = own.length >= calls.filter((call) => call.id === id).length;
    return (allThere ? own : replies).every(failed);
  });
  return whole || each ? "failed" : "done";
}
