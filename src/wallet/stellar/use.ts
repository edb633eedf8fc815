import { inspectAuthEntry, xdr } from "@stellar/stellar-sdk/base";
import { invocationOf, type Transfer } from "./authorization.ts";
import { nonceKey } from "./ledger-keys.ts";
import type { TransactionReply } from "./rpc.ts";

/** The transfer that one nonce was signed for. */
export interface Sought extends Transfer {
  payer: string;
  nonce: string;
  call: xdr.InvokeContractArgs;
}

/** Whether this transaction spent the nonce, and on this transfer. It may list entries that it never uses. */
export function isUse({ status, envelopeXdr = "", resultMetaXdr = "" }: TransactionReply, sought: Sought): boolean {
  if (status !== "SUCCESS") return false;
  const operation = invocationIn(xdr.TransactionEnvelope.fromXdr(envelopeXdr, "base64"));
  const entries = (operation?.auth ?? []).filter((entry) => {
    const { address, nonce } = inspectAuthEntry(entry);
    return address === sought.payer && nonce === BigInt(sought.nonce);
  });
  const expected = invocationOf(sought.call);
  if (entries.length === 0 || !entries.every(({ rootInvocation }) => rootInvocation.equals(expected))) return false;

  const direct = operation?.hostFunction.equals(xdr.HostFunction.hostFunctionTypeInvokeContract(sought.call));
  if (direct && operation?.auth.length === 1) return true;
  return spendsNonce({ status, resultMetaXdr }, sought);
}

/** On this transfer, or on anything else. */
export function spendsNonce({ status, resultMetaXdr = "" }: TransactionReply, sought: Sought): boolean {
  return status === "SUCCESS" && writesNonce(xdr.TransactionMeta.fromXdr(resultMetaXdr, "base64"), sought);
}

function invocationIn(envelope: xdr.TransactionEnvelope): xdr.InvokeHostFunctionOp | undefined {
  if (envelope.type === "envelopeTypeTxV0") return undefined;
  const { tx } = envelope.type === "envelopeTypeTx" ? envelope.v1 : envelope.feeBump.tx.innerTx.v1;
  const body = tx.operations[0]?.body;
  return body?.type === "invokeHostFunction" ? body.invokeHostFunctionOp : undefined;
}

function writesNonce(meta: xdr.TransactionMeta, { payer, nonce }: Sought): boolean {
  const wanted = nonceKey(payer, nonce);
  const operations = meta.type === "operations" ? meta.operations : meta.value.operations;
  return operations.some(({ changes }) =>
    changes.some((change) => {
      if (change.type !== "ledgerEntryCreated" && change.type !== "ledgerEntryUpdated") return false;
      const { data } = change.value;
      if (data.type !== "contractData") return false;
      const { contract, key, durability } = data.contractData;
      return wanted.equals(xdr.LedgerKey.contractData(new xdr.LedgerKeyContractData({ contract, key, durability })));
    }),
  );
}
