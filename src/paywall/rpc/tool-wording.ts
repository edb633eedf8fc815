import { isObject, parseJson } from "../../core/json.ts";
import { challengeHeaders } from "../challenge.ts";
import type { Wording } from "../sell.ts";
import { jsonAnswer } from "../turn-away.ts";
import { type Call, metaOf, setIn } from "./read-calls.ts";
import { isReply, textsIn } from "./read-replies.ts";

const RECEIPT_KEY = "x402/payment-response";

/**
 * x402's MCP transport: the challenge is a tool result, and the receipt is in `_meta`. With `status` 402, a buyer that
 * knows only HTTP can pay too. With 200, so can one whose MCP transport gives up at any other status.
 */
export function toolWording({ id }: Call, status: 200 | 402): Wording {
  return {
    challenge: (_till, challenge) => {
      const result = {
        isError: true,
        structuredContent: challenge,
        content: [{ type: "text", text: JSON.stringify(challenge) }],
      };
      return jsonAnswer(status, { jsonrpc: "2.0", id, result }, challengeHeaders(challenge));
    },
    // A retry may come with another id, in another session.
    served: ({ answer, receipt }) => {
      const text = textsIn(answer).findLast((each) => hasId(parseJson(each)));
      if (text === undefined) return answer;
      const { result } = JSON.parse(text);
      const ours = setIn(text, ["id"], id);
      const stamped =
        receipt && isObject(result)
          ? setIn(ours, ["result", "_meta"], { ...metaOf(result), [RECEIPT_KEY]: receipt })
          : ours;
      return { status: answer.status, headers: { "content-type": "application/json" }, body: Buffer.from(stamped) };
    },
  };
}

function hasId(message: unknown): boolean {
  return isReply(message) && "id" in message;
}
