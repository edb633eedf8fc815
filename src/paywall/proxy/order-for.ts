import { findNodeAtLocation, parseTree } from "jsonc-parser";
import { decodeHeader } from "../../protocols/x402/encoding.ts";
import { failedWith, NEVER_SETTLED } from "../fulfil.ts";
import { hashVisit, type Order, type Produced, type Production, type Visit } from "../order.ts";
import type { Quote } from "../prices/quote.ts";
import { type Calls, setIn } from "../rpc/read-calls.ts";
import { judgeReplies } from "../rpc/read-replies.ts";
import { toolWording } from "../rpc/tool-wording.ts";
import type { Wording } from "../sell.ts";
import { paymentIn } from "../signature.ts";
import { turnAway } from "../turn-away.ts";
import type { Upstream } from "./upstream.ts";

/** The query with which a buyer asks for a tool's challenge under status 200. */
const PLAIN_MCP = "?x402=mcp";

/** The request as the upstream gets it. */
export function forwarded(visit: Visit, rpc: Calls | undefined): Visit {
  if (!rpc) return visit;
  const body = Buffer.from(rpc.text);
  if (!rpc.mcp) return { ...visit, body };
  // An MCP server would replay a tool's result to whoever resumes its stream, settled or not.
  const headers = { ...visit.headers, "last-event-id": undefined };
  return { ...visit, body, headers, query: visit.query === PLAIN_MCP ? "" : visit.query };
}

export function orderFor(
  upstream: Upstream,
  asked: Visit,
  { rpc, ...quote }: Quote,
  isWaiting: () => boolean,
): [Order, Wording?] {
  const visit = forwarded(asked, rpc);
  const inMeta = typeof rpc?.payment === "string" ? (decodeHeader(rpc.payment) ?? null) : rpc?.payment;
  const payment = inMeta ?? paymentIn(visit.headers);
  const order = { ...quote, url: visit.base + visit.path, method: visit.method, payment, isWaiting };
  if (!rpc) return [{ ...order, requestHash: hashVisit(visit), produce: (run) => upstream.produce(visit, run) }];

  const produce = async (sent: Visit, run: Production, judged = rpc): Promise<Produced> => {
    const produced = await upstream.produce(sent, run);
    const verdict = produced.stage === "stocked" ? judgeReplies(produced.answer, judged) : "done";
    if (verdict === "cut")
      return failedWith(turnAway(502, "unreachable", "The service's stream ended with no reply.", NEVER_SETTLED));
    return verdict === "failed" ? { ...produced, stage: "failed" } : produced;
  };
  const [call] = rpc.calls;
  if (call?.tool === undefined) {
    return [{ ...order, requestHash: hashVisit(visit), produce: (run) => produce(visit, run) }];
  }

  // Under the buyer's own id, the server could be made to send the result down another request's stream.
  const underOwnId = (run: Production): Promise<Produced> => {
    const id = run.headers["x-purser-payment"];
    const body = Buffer.from(setIn(rpc.text, ["id"], id));
    return produce({ ...visit, body }, run, { ...rpc, calls: [{ ...call, id }], priced: [{ ...call, id }] });
  };
  const requestHash = hashVisit(visit, JSON.stringify([call.tool, argumentsIn(rpc.text)]));
  const status = inMeta !== undefined || asked.query === PLAIN_MCP ? 200 : 402;
  return [{ ...order, tool: call.tool, requestHash, produce: underOwnId }, toolWording(call, status)];
}

/** As they were written, since parsing would make two long numbers one. */
function argumentsIn(text: string): string {
  const root = parseTree(text);
  const node = root && findNodeAtLocation(root, ["params", "arguments"]);
  return node ? text.slice(node.offset, node.offset + node.length) : "";
}
