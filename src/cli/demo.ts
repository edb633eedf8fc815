import { rpcVariable } from "../config/variables.ts";
import { accept } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { NETWORKS } from "../core/networks.ts";
import { startAgent } from "../sandbox/agent.ts";
import type { BalanceCheck } from "../sandbox/compare-balances.ts";
import { type Books, compareBooks } from "../sandbox/compare-books.ts";
import { compareOfflineBooks, type OfflineBooks } from "../sandbox/compare-offline-books.ts";
import { DEMO_DAILY_LIMIT, playStory } from "../sandbox/demo-story.ts";
import { describeScene } from "../sandbox/describe-scene.ts";
import { playOfflineStory } from "../sandbox/offline-story.ts";
import { type Buyer, PLAY_MONEY, type Sandbox, startSandbox } from "../sandbox/sandbox.ts";
import type { Scene } from "../sandbox/scene.ts";
import { type Ending, print, type Reporting, report, table } from "./output.ts";

const INDENT = "   ";

type Say = (...lines: string[]) => void;
type Act<Compared> = Compared & { scenes: Scene[] };

export async function demo(entry: string, options: Reporting): Promise<Ending> {
  const say = options.json ? (): void => {} : print;
  say(
    "Starting a local chain with Circle's USDC contract, the official x402 facilitator, sellers, a directory and a hub.",
  );
  const sandbox = await startSandbox({ withHub: true });
  try {
    const online = await onlineAct(entry, sandbox, say);
    const offline = await offlineAct(entry, sandbox, say);
    const ok = [online, offline].every(
      ({ agree, scenes }) => agree && scenes.every(({ expected, actual }) => expected === actual),
    );
    report(accept({ ok, ...online, offline }), options, () => describeOfflineBooks(offline));
    return accept(ok ? 0 : 1);
  } finally {
    await sandbox.stop();
  }
}

async function onlineAct(entry: string, sandbox: Sandbox, say: Say): Promise<Act<Books>> {
  const buyer = await confinedBuyer(sandbox);
  const agent = await startAgent([entry], { ...buyer.environment, MAX_PER_DAY: DEMO_DAILY_LIMIT });
  say(
    "",
    "ACT ONE: ONLINE",
    `An MCP client is connected. Its wallet has ${formatMoney(PLAY_MONEY)} USDC of play money, and may spend ${DEMO_DAILY_LIMIT} a day.`,
  );
  const scenes = await narrate(playStory(agent, sandbox), say).finally(() => agent.client.close());
  const books = await compareBooks(sandbox, buyer);
  say(...describeBooks(books));
  return { scenes, ...books };
}

async function offlineAct(entry: string, sandbox: Sandbox, say: Say): Promise<Act<OfflineBooks>> {
  const cast = { shop: await confinedBuyer(sandbox), customer: await confinedBuyer(sandbox) };
  say(
    "",
    "ACT TWO: OFFLINE",
    "Two more agents start with PURSER_OFFLINE=1, each with a wallet and a ledger of its own.",
  );
  const scenes = await narrate(playOfflineStory(entry, sandbox, cast), say);
  return { scenes, ...(await compareOfflineBooks(sandbox, cast)) };
}

/** A network without a URL of its own would fall back on its public RPC. */
async function confinedBuyer({ newBuyer, chain }: Sandbox): Promise<Buyer> {
  const { address, environment } = await newBuyer();
  const rpcUrls = Object.fromEntries(NETWORKS.map((network) => [rpcVariable(network), chain.rpcUrl]));
  return { address, environment: { ...rpcUrls, ...environment } };
}

async function narrate(story: AsyncIterable<Scene>, say: Say): Promise<Scene[]> {
  const scenes: Scene[] = [];
  for await (const scene of story) say("", ...describeScene(scene, scenes.push(scene)));
  return scenes;
}

function describeBooks({ payments, balances, auditOk, agree }: Books): string[] {
  const entries = payments.map(({ url = "", amount, status, transaction, reason }) => [
    new URL(url).pathname.slice(1),
    amount,
    status,
    transaction ?? reason ?? "",
  ]);
  return [
    "",
    "The ledger",
    ...table([["SELLER", "USDC", "STATUS", "TRANSACTION OR REASON"], ...entries], INDENT),
    ...describeBalances(balances),
    "",
    agree
      ? "The ledger and the chain agree, and the hash chain is whole."
      : auditOk
        ? "The ledger and the chain DISAGREE."
        : "The ledger FAILS its audit.",
  ];
}

function describeOfflineBooks({ ledgers, hub, balances, auditOk, agree }: OfflineBooks): string[] {
  const entries = Object.entries(ledgers).flatMap(([who, payments]) =>
    payments.map(({ kind, direction, amount, currency, status, transaction, reason, idempotencyKey }) => [
      `the ${who}`,
      `${kind} ${direction}`,
      `${amount} ${currency}`,
      status,
      (status === "confirmed" ? (transaction ?? idempotencyKey) : reason) ?? "",
    ]),
  );
  const recorded = hub.map(({ amount, currency, status, transactionId }) => [
    "the hub",
    "card in",
    `${amount} ${currency}`,
    status,
    transactionId,
  ]);
  return [
    "",
    "The ledgers and the hub",
    ...table([["", "PAYMENT", "AMOUNT", "STATUS", "TRANSACTION OR REASON"], ...entries, ...recorded], INDENT),
    ...describeBalances(balances),
    "",
    agree
      ? "The hub, both ledgers and the chain agree, and nothing is left in a queue."
      : auditOk
        ? "The hub, the ledgers and the chain DISAGREE, or a payment did not settle."
        : "A ledger FAILS its audit.",
  ];
}

function describeBalances(balances: readonly BalanceCheck[]): string[] {
  const rows = balances.map(({ who, byLedger, onChain }) => [who, byLedger, onChain]);
  return ["", "Balances", ...table([["", "BY THE LEDGER", "ON THE CHAIN"], ...rows], INDENT)];
}
