import { accept } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import { formatMoney } from "../core/money.ts";
import { startAgent } from "../sandbox/agent.ts";
import { type Books, compareBooks } from "../sandbox/compare-books.ts";
import { DEMO_DAILY_LIMIT, playStory, type Scene } from "../sandbox/demo-story.ts";
import { PLAY_MONEY, startSandbox } from "../sandbox/sandbox.ts";
import { type Ending, print, type Reporting, report, table } from "./output.ts";

export async function demo(entry: string, options: Reporting): Promise<Ending> {
  const say = options.json ? (): void => {} : print;
  say("Starting a local chain with Circle's USDC contract, the official x402 facilitator and some sellers.");
  const sandbox = await startSandbox();
  try {
    const buyer = await sandbox.newBuyer();
    const agent = await startAgent([entry], { ...buyer.environment, MAX_PER_DAY: DEMO_DAILY_LIMIT });
    say(
      `An MCP client is connected. Its wallet has ${formatMoney(PLAY_MONEY)} USDC of play money, and may spend ${DEMO_DAILY_LIMIT} a day.`,
    );

    const scenes: Scene[] = [];
    for await (const scene of playStory(agent, sandbox)) say("", ...describeScene(scene, scenes.push(scene)));
    await agent.client.close();

    const books = await compareBooks(sandbox, buyer);
    const ok = books.agree && scenes.every(({ expected, actual }) => expected === actual);
    report(accept({ ok, scenes, ...books }), options, () => describeBooks(books));
    return accept(ok ? 0 : 1);
  } finally {
    await sandbox.stop();
  }
}

function describeScene({ title, tool, args, result, expected, actual }: Scene, number: number): string[] {
  const { error, payment } = result;
  const outcome = isObject(error)
    ? [`${error.code}: ${error.message}`]
    : isObject(payment)
      ? [
          JSON.stringify(result.body),
          `${result.retry ? "the same payment of" : "paid"} ${payment.amount} USDC, ${payment.status}; ${result.remainingToday} left today`,
        ]
      : [`price ${result.price} USDC, would pay: ${result.wouldPay}`];
  const surprise = expected === actual ? [] : [`WRONG: this should have been ${expected}`];
  return [`${number}. ${title}`, ...[`> ${tool} ${args.url}`, ...outcome, ...surprise].map((line) => `   ${line}`)];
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
    ...table([["SELLER", "USDC", "STATUS", "TRANSACTION OR REASON"], ...entries], "   "),
    "",
    "Balances",
    ...table(
      [
        ["", "BY THE LEDGER", "ON THE CHAIN"],
        ...balances.map(({ who, byLedger, onChain }) => [who, byLedger, onChain]),
      ],
      "   ",
    ),
    "",
    agree
      ? "The ledger and the chain agree, and the hash chain is whole."
      : auditOk
        ? "The ledger and the chain DISAGREE."
        : "The ledger FAILS its audit.",
  ];
}
