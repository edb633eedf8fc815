import { json } from "node:stream/consumers";
import { Keypair, SorobanDataBuilder, StrKey, Transaction, xdr } from "@stellar/stellar-sdk/base";
import { listenWith } from "../../src/net/listen.ts";
import { LEDGER_SECONDS, XLM } from "./stellar-ledger.ts";

export const RETENTION_LEDGERS = 120_960;
const SCAN_LEDGERS = 10_000;
const RESOURCE_FEE = 23_000n;
const NEEDS = { instructions: 900_000, diskReadBytes: 400, writeBytes: 310 };

const text = (value) => value.toXdr("base64");
const position = (ledger, within) => `${String((BigInt(ledger) << 32n) + within).padStart(19, "0")}-0000000000`;
const operationOf = (transaction) => transaction.toEnvelope().v1.tx.operations[0].body;

function resultOf(code) {
  const result = xdr.TransactionResultResult[code]([]);
  return text(new xdr.TransactionResult({ feeCharged: 100n, result, ext: xdr.TransactionResultExt.v0() }));
}

function metaOf(created, ledger) {
  const entry = (data) => new xdr.LedgerEntry({ lastModifiedLedgerSeq: ledger, data, ext: xdr.LedgerEntryExt.v0() });
  const changes = created.map((data) => xdr.LedgerEntryChange.ledgerEntryCreated(entry(data)));
  const operations = [new xdr.OperationMeta({ changes })];
  const rest = { ext: xdr.ExtensionPoint.v0(), txChangesBefore: [], txChangesAfter: [], sorobanMeta: null };
  return text(xdr.TransactionMeta.v3(new xdr.TransactionMetaV3({ ...rest, operations })));
}

/** A stand-in for Stellar's RPC over a `StellarLedger`. Each transaction closes a ledger of its own at once. */
export async function serveStellarRpc(ledger) {
  const { passphrase, usdc } = ledger.network;
  const [transactions, events] = [[], []];
  const oldest = () => ledger.height - RETENTION_LEDGERS + 1;
  const range = () => ({
    latestLedger: ledger.height,
    latestLedgerCloseTime: String(ledger.time),
    oldestLedger: oldest(),
    oldestLedgerCloseTime: String(ledger.time - (RETENTION_LEDGERS - 1) * LEDGER_SECONDS),
  });

  function retained(start) {
    if (start >= oldest() && start <= ledger.height) return start;
    throw new Error(`startLedger must be within the ledger range: ${oldest()} - ${ledger.height}`);
  }

  function whyInvalid(transaction, declared) {
    const { source, sequence, signatures, fee, ledgerBounds } = transaction;
    const signer = Keypair.fromPublicKey(source);
    if (!ledger.accounts.has(source)) return "txNoAccount";
    if (BigInt(sequence) !== ledger.accounts.get(source).seqNum + 1n) return "txBadSeq";
    if (!signatures.some(({ signature }) => signer.verify(transaction.hash(), signature.value))) return "txBadAuth";
    if (ledgerBounds?.maxLedger && ledgerBounds.maxLedger <= ledger.height + 1) return "txTooLate";
    if (ledger.spareXlm(source) < BigInt(fee)) return "txInsufficientBalance";
    if (BigInt(fee) < (declared?.resourceFee ?? 0n) + 100n) return "txInsufficientFee";
    if (operationOf(transaction).type !== "invokeHostFunction") return undefined;
    return declared?.resourceFee >= RESOURCE_FEE ? undefined : "txSorobanInvalid";
  }

  function planOf(transaction, declared) {
    const operation = operationOf(transaction);
    if (operation.type === "changeTrust") {
      const isUsdc = transaction.operations[0].line.equals(ledger.asset);
      if (!isUsdc || ledger.spareXlm(transaction.source) < XLM / 2n) throw new Error("no trustline");
      return { apply: () => ledger.trust(transaction.source) };
    }
    const plan = ledger.planTransfer(operation.invokeHostFunctionOp);
    const { readOnly, readWrite } = declared.resources.footprint;
    const covers = (have, need) => need.every((key) => have.some((other) => other.equals(key)));
    const enough = Object.entries(NEEDS).every(([name, need]) => declared.resources[name] >= need);
    if (enough && covers(readWrite, plan.readWrite) && covers([...readOnly, ...readWrite], plan.readOnly)) return plan;
    throw new Error("outside the declared resources");
  }

  function include(transaction, declared, txHash) {
    const { source } = transaction;
    const { balance, seqNum } = ledger.accounts.get(source);
    ledger.setAccount(source, { seqNum: seqNum + 1n, balance: balance - (declared ? RESOURCE_FEE : 0n) - 100n });
    let plan = null;
    try {
      plan = planOf(transaction, declared);
    } catch {
      // It is still included, as a failure.
    }
    ledger.close();
    plan?.apply();
    const at = { txHash, ledger: ledger.height };
    transactions.push({
      ...at,
      status: plan ? "SUCCESS" : "FAILED",
      envelopeXdr: transaction.toXdr(),
      resultXdr: resultOf(plan ? "txSuccess" : "txFailed"),
      resultMetaXdr: metaOf(plan?.nonce ? [plan.nonce.data] : [], ledger.height),
    });
    if (plan?.topics)
      events.push({
        ...at,
        ledgerClosedAt: new Date(ledger.time * 1000).toISOString(),
        id: position(ledger.height, 1n),
        topic: plan.topics.map(text),
        value: text(plan.value),
      });
  }

  const methods = {
    getNetwork: () => ({ passphrase, protocolVersion: 23 }),
    getHealth: () => ({ status: "healthy", ...range() }),
    getLatestLedger: () => ({ id: "0".repeat(64), sequence: ledger.height, closeTime: String(ledger.time) }),
    getLedgerEntries: ({ keys }) => ({
      latestLedger: ledger.height,
      entries: keys.flatMap((key) => {
        const { data, modified, liveUntil } = ledger.entry(key) ?? {};
        return data ? [{ key, xdr: text(data), lastModifiedLedgerSeq: modified, liveUntilLedgerSeq: liveUntil }] : [];
      }),
    }),
    simulateTransaction: ({ transaction }) => {
      try {
        const plan = ledger.planTransfer(operationOf(new Transaction(transaction, passphrase)).invokeHostFunctionOp);
        const event = new xdr.ContractEvent({
          ext: xdr.ExtensionPoint.v0(),
          contractId: new xdr.ContractId(StrKey.decodeContract(usdc.address)),
          type: xdr.ContractEventType.contract,
          body: xdr.ContractEventBody.v0(new xdr.ContractEventV0({ topics: plan.topics, data: plan.value })),
        });
        const data = new SorobanDataBuilder()
          .setFootprint(plan.readOnly, plan.readWrite)
          .setResources(...Object.values(NEEDS))
          .setResourceFee(RESOURCE_FEE);
        return {
          latestLedger: ledger.height,
          transactionData: text(data.build()),
          minResourceFee: String(RESOURCE_FEE),
          events: [text(new xdr.DiagnosticEvent({ inSuccessfulContractCall: true, event }))],
          results: [{ auth: [], xdr: text(xdr.ScVal.scvVoid()) }],
        };
      } catch (error) {
        return { latestLedger: ledger.height, error: `HostError: ${error.message}` };
      }
    },
    sendTransaction: (params) => {
      const transaction = new Transaction(params.transaction, passphrase);
      const hash = Buffer.from(transaction.hash()).toString("hex");
      const declared = transaction.toEnvelope().v1.tx.ext.sorobanData;
      const invalid = whyInvalid(transaction, declared);
      if (invalid) return { ...range(), hash, status: "ERROR", errorResultXdr: resultOf(invalid) };
      include(transaction, declared, hash);
      return { ...range(), hash, status: "PENDING" };
    },
    getTransaction: ({ hash }) => ({
      ...range(),
      status: "NOT_FOUND",
      ...transactions.find((each) => each.txHash === hash && each.ledger >= oldest()),
    }),
    getTransactions: ({ startLedger, pagination: { cursor, limit } }) => {
      const start = retained(cursor ? Number(cursor) + 1 : startLedger);
      const page = transactions.filter((each) => each.ledger >= start).slice(0, limit);
      return { ...range(), transactions: page, cursor: String(page.at(-1)?.ledger ?? ledger.height) };
    },
    getEvents: ({ startLedger, endLedger = Infinity, filters: [filter], pagination: { cursor = "", limit } }) => {
      const start = retained(cursor ? Number(BigInt(cursor.slice(0, 19)) >> 32n) : startLedger);
      const end = Math.min(endLedger, start + SCAN_LEDGERS, ledger.height + 1);
      const [wanted] = filter.topics;
      const matches = ({ topic }) =>
        filter.contractIds.includes(usdc.address) && topic.every((part, at) => [part, "*"].includes(wanted[at]));
      const inRange = (event) => event.ledger >= start && event.ledger < end && event.id > cursor;
      const page = events.filter((event) => inRange(event) && matches(event)).slice(0, limit);
      return { ...range(), events: page, cursor: page[limit - 1]?.id ?? position(end - 1, 0xffffffffn) };
    },
  };

  return listenWith(async (request, response) => {
    const { id, method, params } = await json(request);
    const reply = () => {
      if (!methods[method]) return { error: { code: -32601, message: "method not found" } };
      try {
        return { result: methods[method](params) };
      } catch (error) {
        return { error: { code: -32600, message: error.message } };
      }
    };
    response.writeHead(200, { "content-type": "application/json" });
    response.end(JSON.stringify({ jsonrpc: "2.0", id, ...reply() }));
  });
}
