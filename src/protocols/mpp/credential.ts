import { keccak256, stringToBytes } from "viem";
import type { JsonObject } from "../../core/json.ts";
import type { HeaderMap } from "../../net/message.ts";
import type { Authorization } from "../../wallet/account.ts";
import type { Eip3009 } from "../../wallet/evm/typed-data.ts";
import type { PayableOffer } from "../offer.ts";

/** It binds the signature to one challenge, so a challenge can be paid only once. */
export function nonceOf({ id, realm }: JsonObject): `0x${string}` {
  return keccak256(stringToBytes(JSON.stringify([id, realm])));
}

export function mppHeaders({ raw, terms }: PayableOffer, { payload, signed }: Authorization): HeaderMap {
  const { authorization, signature } = payload as Eip3009;
  const credential = {
    challenge: raw,
    payload: { type: "authorization", ...authorization, signature },
    source: `did:pkh:${terms.network.id}:${signed.payer}`,
  };
  const name = String(raw.header ?? "authorization").toLowerCase();
  return { [name]: `Payment ${Buffer.from(JSON.stringify(credential)).toString("base64url")}` };
}
