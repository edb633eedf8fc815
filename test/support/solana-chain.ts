import { randomBytes } from "node:crypto";
import { text } from "node:stream/consumers";
import { base58 } from "@scure/base";
import { getCompiledTransactionMessageDecoder, getTransactionDecoder } from "@solana/kit";
import { findAssociatedTokenPda, getMintEncoder, getTokenDecoder, getTokenEncoder } from "@solana-program/token";
import { MEMO_PROGRAM_ADDRESS, TOKEN_PROGRAM_ADDRESS } from "@x402/svm";
import { FailedTransactionMetadata, LiteSVM } from "litesvm";
import { SOLANA_DEVNET } from "../../src/core/networks.ts";
import { listenWith } from "../../src/net/listen.ts";

const BLOCKHASH_LIFE = 150;
const FINALITY = 32;
/** Slots that had no block, so that a slot taken for a height shows. */
const SKIPPED = 5000;

export const randomSolanaAddress = () => base58.encode(randomBytes(32));

/**
 * The real virtual machine and token program (litesvm, which has no Windows build), behind a stand-in for a node's RPC.
 * Blocks, finality, blockhash lifetimes and history are the stand-in's. A block passes with each transaction.
 */
export async function startSolana(network = SOLANA_DEVNET) {
  const svm = new LiteSVM().withBlockhashCheck(false);
  const mint = network.usdc.address;
  const blockhashes = new Map();
  const history = [];
  const messages = new Set();
  let height = 1000;
  let blockhash = "";

  function pass(blocks) {
    height += blocks;
    blockhash = randomSolanaAddress();
    blockhashes.set(blockhash, height + BLOCKHASH_LIFE);
  }
  const heightAt = (commitment = "finalized") => (commitment === "finalized" ? height - FINALITY : height);
  const slotAt = (commitment) => heightAt(commitment) + SKIPPED;
  const inContext = (value) => ({ context: { slot: slotAt("confirmed") }, value });

  function put(address, data) {
    const lamports = svm.minimumBalanceForRentExemption(BigInt(data.length));
    svm.setAccount({ address, data, lamports, programAddress: TOKEN_PROGRAM_ADDRESS, executable: false });
  }
  const tokenAccount = async (owner) =>
    (await findAssociatedTokenPda({ owner, mint, tokenProgram: TOKEN_PROGRAM_ADDRESS }))[0];

  function decode(base64) {
    const transaction = getTransactionDecoder().decode(Buffer.from(base64, "base64"));
    const message = getCompiledTransactionMessageDecoder().decode(transaction.messageBytes);
    const key = Buffer.from(transaction.messageBytes).toString("hex");
    const alive = height <= (blockhashes.get(message.lifetimeToken) ?? 0);
    return {
      transaction,
      message,
      key,
      barred: messages.has(key) ? "AlreadyProcessed" : !alive && "BlockhashNotFound",
    };
  }
  const errorOf = (outcome) => (outcome instanceof FailedTransactionMetadata ? String(outcome.err()) : null);

  function simulate(base64) {
    const { transaction, barred } = decode(base64);
    return barred || errorOf(svm.withSigverify(false).simulateTransaction(transaction));
  }

  function tokenBalances(accounts) {
    return accounts.flatMap((address, accountIndex) => {
      const { exists, data, programAddress } = svm.getAccount(address);
      if (!exists || programAddress !== TOKEN_PROGRAM_ADDRESS || address === mint) return [];
      const { owner, amount } = getTokenDecoder().decode(data);
      return [{ accountIndex, mint, owner, uiTokenAmount: { amount: String(amount) } }];
    });
  }

  function send(base64, { skipPreflight } = {}) {
    const { transaction, message, key, barred } = decode(base64);
    const refusal = barred || (!skipPreflight && simulate(base64));
    if (refusal) throw new Error(`Transaction simulation failed: ${refusal}`);
    const preTokenBalances = tokenBalances(message.staticAccounts);
    const err = errorOf(svm.withSigverify(true).sendTransaction(transaction));
    const signatures = Object.values(transaction.signatures).map((bytes) => base58.encode(bytes));
    if (!svm.getTransaction(signatures[0])) throw new Error(`Transaction was dropped: ${err}`);
    const accounts = message.staticAccounts;
    const { data } = message.instructions.find((each) => accounts[each.programAddressIndex] === MEMO_PROGRAM_ADDRESS);
    messages.add(key);
    pass(1);
    const memo = `[${data.length}] ${Buffer.from(data)}`;
    const meta = { preTokenBalances, postTokenBalances: tokenBalances(accounts) };
    const when = { slot: slotAt("confirmed"), blockTime: Math.floor(Date.now() / 1000) };
    history.unshift({ signature: signatures[0], signatures, accounts, ...when, err, memo, meta });
    return signatures[0];
  }

  const landed = (id) => history.find(({ signature }) => signature === id);
  const statusOf = ({ slot, err }) => ({ slot, err, confirmationStatus: slot <= slotAt() ? "finalized" : "confirmed" });

  const methods = {
    getGenesisHash: () => `${network.id.slice("solana:".length)}wcaWoxPkrZBG`,
    getFirstAvailableBlock: () => 0,
    getEpochInfo: ({ commitment }) => ({ absoluteSlot: slotAt(commitment), blockHeight: heightAt(commitment) }),
    getLatestBlockhash: () => inContext({ blockhash, lastValidBlockHeight: blockhashes.get(blockhash) }),
    getAccountInfo: (address) => {
      const { exists, data, lamports, programAddress: owner, executable } = svm.getAccount(address);
      if (!exists) return inContext(null);
      const encoded = [Buffer.from(data).toString("base64"), "base64"];
      return inContext({ data: encoded, space: data.length, lamports: Number(lamports), owner, executable });
    },
    simulateTransaction: (base64) => inContext({ err: simulate(base64) }),
    sendTransaction: send,
    getSignatureStatuses: (ids) => inContext(ids.map((id) => (landed(id) ? statusOf(landed(id)) : null))),
    getTransaction: (id) =>
      landed(id) ? { transaction: { signatures: landed(id).signatures }, meta: landed(id).meta } : null,
    getSignaturesForAddress: (address, { commitment, minContextSlot = 0, before, limit }) => {
      if (slotAt(commitment) < minContextSlot) throw new Error("Minimum context slot has not been reached");
      return history
        .slice(before ? history.indexOf(landed(before)) + 1 : 0)
        .filter(({ accounts, slot }) => accounts.includes(address) && slot <= slotAt(commitment))
        .slice(0, limit)
        .map((each) => ({ signature: each.signature, memo: each.memo, blockTime: each.blockTime, ...statusOf(each) }));
    },
  };

  function answer({ method, params = [] }) {
    if (!Object.hasOwn(methods, method)) return { error: { code: -32601, message: "Method not found" } };
    try {
      return { result: methods[method](...params) };
    } catch (error) {
      return { error: { code: -32000, message: error.message } };
    }
  }

  pass(0);
  const authorities = { mintAuthority: null, freezeAuthority: null };
  put(mint, getMintEncoder().encode({ ...authorities, supply: 10n ** 15n, decimals: 6, isInitialized: true }));
  const { url, close } = await listenWith(async (request, response) => {
    const call = JSON.parse(await text(request));
    const clock = svm.getClock();
    clock.unixTimestamp = BigInt(Math.floor(Date.now() / 1000));
    clock.slot = BigInt(slotAt("confirmed"));
    svm.setClock(clock);
    response.writeHead(200, { "content-type": "application/json" });
    response.end(JSON.stringify({ jsonrpc: "2.0", id: call.id, ...answer(call) }));
  });

  return {
    network,
    rpcUrl: url,
    stop: close,
    pass,
    answer,
    tokenAccount,
    outlive: () => pass(BLOCKHASH_LIFE + FINALITY + 1),
    giveSol: (address, lamports) => svm.airdrop(address, lamports),
    /** Opens the owner's token account if need be, and sets its balance. */
    async setUsdc(owner, amount, changes = {}) {
      const unset = { delegate: null, isNative: null, delegatedAmount: 0, closeAuthority: null };
      put(await tokenAccount(owner), getTokenEncoder().encode({ mint, owner, amount, state: 1, ...unset, ...changes }));
    },
    async balanceOf(owner) {
      const { exists, data } = svm.getAccount(await tokenAccount(owner));
      return { asset: network.usdc.asset, units: exists ? getTokenDecoder().decode(data).amount : 0n };
    },
  };
}
