import {
  Account,
  Operation,
  SorobanDataBuilder,
  StrKey,
  TimeoutInfinite,
  TransactionBuilder,
  xdr,
} from "@stellar/stellar-sdk/base";
import type { StellarNetwork } from "../../core/networks.ts";
import type { Signed, Terms } from "../account.ts";
import { accountKey, holdingKey, instanceKey, nonceKey } from "./ledger-keys.ts";

/** A facilitator puts its own account here. */
const NO_SOURCE = StrKey.encodeEd25519PublicKey(new Uint8Array(32));

// Newer facilitators simulate for themselves. Older ones submit the resources that the payer declares, and want a fee
// between their simulation's and 50,000 stroops. So the fee is that ceiling, of which the network refunds unused rent.
const RESOURCE_FEE = 49_000;
const INCLUSION_FEE = 1000;
const INSTRUCTIONS = 2_000_000;
const READ_BYTES = 3000;
const WRITE_BYTES = 700;

/** The unsigned transaction in which x402 carries an authorization entry. */
export function envelopeFor(
  { network, payTo }: Pick<Terms<StellarNetwork>, "network" | "payTo">,
  { payer, nonce }: Signed,
  call: xdr.InvokeContractArgs,
  entry: xdr.SorobanAuthorizationEntry,
): xdr.TransactionEnvelope {
  // A contract's first balance takes its flags from the issuer.
  const accounts = StrKey.isValidContract(payTo) ? [payer, network.usdc.issuer] : [payer];
  const holdings = [...new Set([payer, payTo])].map((address) => holdingKey(address, network));
  const sorobanData = new SorobanDataBuilder()
    .setFootprint(
      [...accounts.map(accountKey), instanceKey(network.usdc.address)],
      [...holdings, nonceKey(payer, nonce)],
    )
    .setResources(INSTRUCTIONS, READ_BYTES, WRITE_BYTES)
    .setResourceFee(RESOURCE_FEE)
    .build();
  const func = xdr.HostFunction.hostFunctionTypeInvokeContract(call);
  const options = { fee: String(INCLUSION_FEE), networkPassphrase: network.passphrase, sorobanData };
  return new TransactionBuilder(new Account(NO_SOURCE, "0"), options)
    .addOperation(Operation.invokeHostFunction({ func, auth: [entry] }))
    .setTimeout(TimeoutInfinite)
    .build()
    .toEnvelope();
}
