import { createSIWxMessage } from "@x402/extensions/sign-in-with-x";
import * as z from "zod";
import { findNetwork, type Realm } from "../../core/networks.ts";
import type { HeaderMap } from "../../net/message.ts";
import type { Accounts } from "../../wallet/wallet.ts";
import { encodeHeader } from "./encoding.ts";

const MAX_FIELD_LENGTH = 2000;
const MAX_RESOURCES = 20;

/** A line break would let a field pass for another line of the signed message. */
const line = z
  .string()
  .max(MAX_FIELD_LENGTH)
  .regex(/^[^\p{Cc}\p{Zl}\p{Zp}]*$/u);

const declaration = z.object({
  info: z.object({
    domain: line,
    uri: line,
    version: line,
    nonce: line,
    issuedAt: line,
    statement: line.optional(),
    expirationTime: line.optional(),
    notBefore: line.optional(),
    requestId: line.optional(),
    resources: z.array(line).max(MAX_RESOURCES).optional(),
  }),
  supportedChains: z.array(z.object({ chainId: z.string() }).catch({ chainId: "" })),
});

export interface SignIn {
  headers: HeaderMap;
  secrets: readonly string[];
}

/**
 * One proof for each account that the seller can check, in the wallet's realm. None unless all that it names is in the
 * origin that was called: a proof for another domain is a login there, and a resource elsewhere may grant a right.
 */
export async function* signIns(
  declared: unknown,
  called: URL,
  accounts: Accounts,
  realm: Realm,
): AsyncGenerator<SignIn> {
  const { data } = declaration.safeParse(declared);
  if (!data) return;
  const { info, supportedChains } = data;
  const isOwn = (uri: string): boolean =>
    uri.startsWith(called.origin) && URL.canParse(uri) && new URL(uri).origin === called.origin;
  if (info.domain !== called.host || ![info.uri, ...(info.resources ?? [])].every(isOwn)) return;

  for (const [family, { address, signIn }] of accounts) {
    const network = supportedChains
      .map(({ chainId }) => findNetwork(chainId))
      .find((each) => each?.family === family && each.realm === realm);
    if (!network || !signIn) continue;
    const fields = { ...info, chainId: network.id, type: family === "evm" ? "eip191" : "ed25519" } as const;
    const message = messageOf(fields, address);
    if (message === undefined) continue;
    const signature = await signIn(message);
    yield { headers: { "sign-in-with-x": encodeHeader({ ...fields, address, signature }) }, secrets: [signature] };
  }
}

/** Undefined if the fields break the message's grammar. */
function messageOf(fields: Parameters<typeof createSIWxMessage>[0], address: string): string | undefined {
  try {
    return createSIWxMessage(fields, address);
  } catch {
    return undefined;
  }
}
