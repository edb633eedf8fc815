import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { parseUsdc } from "../core/money.ts";
import { terminalSafe } from "../core/text.ts";
import type { Caller } from "../purchase/caller.ts";
import { type Inspection, inspect } from "../purchase/inspect.ts";
import type { Bought } from "../purchase/order.ts";
import { presentPurchase } from "../purchase/present.ts";
import { type PurchaseInput, purchase } from "../purchase/purchase.ts";
import { MAX_FALLBACKS } from "../purchase/purchase-input.ts";
import type { Context } from "../purchase/purser.ts";
import { Reply } from "../purchase/reply.ts";
import { catchUp } from "../purchase/upkeep.ts";
import { viewOf } from "../spending/payment.ts";
import { reference } from "../tools/arguments.ts";
import { interruption } from "./interrupted.ts";
import { DONE, type Ending, jsonText, type Reporting, report, table, tell, write } from "./output.ts";
import { withContext } from "./with-purser.ts";

interface Options extends Reporting {
  method?: string;
  header?: string[];
  body?: string;
  maxPrice?: string;
  key?: string;
  inspect?: boolean;
  checkInput?: boolean;
  fallback?: string[];
}

export async function fetchUrl(url: string, options: Options): Promise<Ending> {
  const input = readInput(url, options);
  if (!input.ok) return input;

  const reply = new Reply();
  const caller: Caller = { leaving: interruption(), progress: () => {}, afterReply: reply.after };

  return withContext(async (context) => {
    await catchUp(context);
    if (options.inspect) return report(await inspect(context, input.value, caller), options, describeInspection);

    const bought = await purchase(context, input.value, caller);
    const gotAnswer =
      bought.ok && (await (options.json ? writeJson(context, bought.value) : writeAnswer(context, bought.value)));
    await reply.settle(gotAnswer);
    if (!bought.ok && !options.json && bought.details?.body !== undefined)
      tell(`The seller's answer: ${JSON.stringify(bought.details.body)}`);
    return bought.ok ? DONE : bought;
  });
}

function readInput(
  url: string,
  { method, header = [], body, maxPrice, key, checkInput, fallback }: Options,
): Result<PurchaseInput> {
  const headers = header.map((line) => line.match(/^([^:]+):(.*)$/s)?.slice(1, 3));
  if (!headers.every((pair) => pair !== undefined)) return invalid('A header must be given as "Name: value".');
  const price = maxPrice === undefined ? undefined : parseUsdc(maxPrice);
  if (price && !price.ok) return invalid(`--max-price ${price.why}.`);
  if (fallback && fallback.length > MAX_FALLBACKS) return invalid(`--fallback may be given ${MAX_FALLBACKS} times.`);
  const checkedKey = reference.optional().safeParse(key);
  if (!checkedKey.success) return invalid("--key must be 1 to 255 printable characters.");
  return accept({
    url,
    method,
    headers: Object.fromEntries(headers),
    body,
    maxPrice: price?.money,
    idempotencyKey: checkedKey.data,
    checkInput,
    fallbackUrls: fallback,
  });
}

function invalid(message: string): Refusal {
  return refuse("invalid_input", { message, next: "Nothing was paid." });
}

async function writeJson(context: Context, bought: Bought): Promise<boolean> {
  return write(jsonText(await presentPurchase(context, bought, { reader: "script" })));
}

/** The whole answer goes to stdout, byte for byte unless that is a terminal. */
async function writeAnswer(context: Context, bought: Bought): Promise<boolean> {
  const { content } = bought.answer;
  let written: boolean;
  if (!process.stdout.isTTY) written = await write("text" in content ? content.text : content.bytes);
  else if ("text" in content) written = await write(`${terminalSafe(content.text).trimEnd()}\n`);
  else {
    const { file } = await presentPurchase(context, bought, { reader: "script" });
    written = await write(file ? `The answer is ${content.contentType}, and is saved as ${file}\n` : "");
  }

  if (bought.tried)
    tell(...table(bought.tried.attempts.map(({ url, outcome, cost }) => [url, outcome, `${cost} USDC`])));
  if (bought.payment) {
    const { amount, status, id } = viewOf(bought.payment);
    tell(`${bought.retry ? "Nothing more was paid. The earlier payment of" : "Paid"} ${amount} USDC: ${status}, ${id}`);
  }
  return written;
}

function describeInspection({ free, price, whyNot, offers, description, missingInput }: Inspection): string[] {
  if (free) return ["It is free."];
  return [
    ...(description ? [description] : []),
    whyNot ? `Purser would not pay. ${whyNot.message}` : `Purser would pay ${price} USDC.`,
    ...(missingInput ? [`The seller also requires: ${missingInput.join(", ")}`] : []),
    ...table(
      offers.map((offer) => [offer.price ?? "-", offer.network ?? "-", offer.why]),
      "  ",
    ),
  ];
}
