import { rpcVariable } from "../config/variables.ts";
import { SECOND } from "../core/clock.ts";
import { accept, maskSecrets, type Result, refuse } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import type { Network } from "../core/networks.ts";
import { oneLine } from "../core/text.ts";
import { lazily } from "../core/waiting.ts";
import type { Http } from "../net/http-client.ts";
import { postJson } from "../net/post-json.ts";

const RPC_TIMEOUT_MS = 8 * SECOND;

/** The RPC could not be heard. Its message is fit to show. */
export class RpcFailure extends Error {}

/** The RPC answered, and said no. */
export class RpcRejection extends RpcFailure {}

export type Call = (method: string, params?: unknown) => Promise<unknown>;

export interface Rpc {
  /** Throws. For use inside a question. */
  call: Call;
  /** Whatever the question throws becomes a refusal. Its answer counts only if the RPC is on the right chain. */
  ask<T>(question: () => Promise<T>): Promise<Result<T>>;
}

/** A network's JSON-RPC, through Purser's own HTTP client. `otherChain` names the chain that it serves, if that is wrong. */
export function rpcFor(
  network: Network,
  url: URL,
  http: Http,
  otherChain: (call: Call) => Promise<string | undefined>,
): Rpc {
  async function call(method: string, params?: unknown): Promise<unknown> {
    const reply = await postJson(http, url, { jsonrpc: "2.0", id: 1, method, params }, RPC_TIMEOUT_MS);
    if (!reply.ok) throw new RpcFailure(reply.message);
    const { json, status } = reply;
    if (status !== 429 && isObject(json) && isObject(json.error)) {
      const why = typeof json.error.message === "string" ? json.error.message : "it gave no reason";
      throw new RpcRejection(`${url.origin} refused ${method}: ${withoutSecrets(why, url)}`);
    }
    if (status !== 200 || !isObject(json) || !("result" in json)) {
      throw new RpcFailure(`${url.origin} answered with HTTP ${status} and no result.`);
    }
    return json.result;
  }

  const onRightChain = lazily(async () => {
    const other = await otherChain(call);
    if (other !== undefined) throw new RpcFailure(`${url.origin} serves ${oneLine(other, 80)}, not ${network.title}.`);
  });

  async function ask<T>(question: () => Promise<T>): Promise<Result<T>> {
    try {
      // First, since a question may broadcast a transaction.
      await onRightChain();
      return accept(await question());
    } catch (error) {
      const cause = causeOf(error, RpcFailure)?.message ?? `${url.origin} gave an answer that could not be read.`;
      return refuse("unreachable", {
        message: `${network.title} could not be asked. ${cause}`,
        next: `Asking again is free. The owner can name another RPC in ${rpcVariable(network)}.`,
      });
    }
  }

  return { call, ask };
}

/** viem wraps what a transport throws, and its wrappers quote the whole request. */
export function causeOf<T extends Error>(error: unknown, kind: new () => T): T | undefined {
  if (error instanceof kind) return error;
  return error instanceof Error ? causeOf(error.cause, kind) : undefined;
}

/** Providers put an API key in the path or the query, and may quote it in an error. */
function withoutSecrets(text: string, url: URL): string {
  const secrets = `${url.password}/${url.pathname}/${url.search}`.split(/[/?&=]/).filter((part) => part.length >= 8);
  return oneLine(maskSecrets(secrets.reduce((clean, secret) => clean.replaceAll(secret, "[hidden]"), text)), 160);
}
