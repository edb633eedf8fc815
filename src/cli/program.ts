import { Command, InvalidArgumentError } from "commander";
import { allowSmallHeap } from "../bazaar/small-heap.ts";
import { refusalOf } from "../core/errors.ts";
import { VERSION } from "../core/version.ts";
import { type Ending, exit, printRefusal, type Reporting } from "./output.ts";

const JSON_FLAG = ["--json", "print JSON"] as const;
const PAYMENT_ID = /^pay_[0-9a-f]{32}$/;
const HASH = /^[0-9a-f]{64}$/;

/** `entry` is the absolute path of this program, for commands that start it again or tell a host how to. */
export async function runProgram(entry: string): Promise<void> {
  allowSmallHeap();
  const program = new Command("purser")
    .description("A wallet that AI agents can be trusted with. With no command, serves MCP on stdio.")
    .version(VERSION);

  program
    .command("serve")
    .description("serve MCP, on stdio unless --http is given")
    .option("--http", "serve streamable HTTP at /mcp")
    .option("--host <address>", "with --http: where to listen (default: 127.0.0.1)")
    .option("--port <number>", "with --http: the port, or 0 for a free one (default: 8402)", wholeNumber(0, 65_535))
    .option("--sandbox", "use play money on a local chain, in a home of its own")
    .action((options) => run(options, async () => (await import("./serve.ts")).serve(options)));

  program
    .command("demo")
    .description("watch an agent search, pay, lose an answer and hit its limit, on a local chain")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./demo.ts")).demo(entry, options)));

  program
    .command("sandbox")
    .description("run a local chain, a facilitator and some sellers, with a funded wallet")
    .option("--port <number>", "the sellers' port (default: a free one)", wholeNumber(0, 65_535))
    .option("--fund <address>", "give this address play money too")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./sandbox.ts")).sandbox(options)));

  program
    .command("install")
    .description("add Purser to an MCP host's settings")
    .argument("[host]", "claude-desktop, claude-code, cursor or vscode", "claude-desktop")
    .option("--sandbox", "add it as purser-sandbox, on play money")
    .option("--config <file>", "change this file, not the host's usual one")
    .option("--print", "print the entry and change nothing")
    .option(...JSON_FLAG)
    .action((host, options) => run(options, async () => (await import("./install.ts")).install(entry, host, options)));

  program
    .command("doctor")
    .description("check the settings, the wallet, the ledger and the network")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./doctor.ts")).doctor(options)));

  addWalletCommands(
    program.command("wallet").description("show (the default), create, import, export, encrypt, send or allow"),
  );

  program
    .command("fetch")
    .description("call a URL, paying within the limits, and print the answer")
    .argument("<url>")
    .option("-X, --method <method>", "default: GET, or POST with a body")
    .option("-H, --header <line>", '"Name: value"; may be repeated', (line, lines: string[] = []) => [...lines, line])
    .option("-d, --body <text>", "the request's body")
    .option("--max-price <amount>", "the most to pay, in USDC")
    .option("--key <key>", "an idempotency key: the same key never pays twice")
    .option("--fallback <url>", "try this if the ones before fail; may be repeated", (url, urls: string[] = []) => [
      ...urls,
      url,
    ])
    .option("--no-check-input", "pay even if input that the seller requires is missing")
    .option("--inspect", "show the price and pay nothing")
    .option(...JSON_FLAG)
    .action((url, options) => run(options, async () => (await import("./fetch.ts")).fetchUrl(url, options)));

  program
    .command("status")
    .description("show today's spending against the limits")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./status.ts")).status(options)));

  program
    .command("search")
    .description("find paid APIs in the x402 directories")
    .argument("[words...]", "what you need")
    .option("--refresh", "read the directories now; exits 0 only if all were read")
    .option("--max-price <usdc>", "only listings that cost at most this")
    .option("--network <name>", "only listings with an offer on this network")
    .option("--category <name>", "only listings with this category or tag")
    .option("--limit <number>", "how many to show (default: 10)", wholeNumber(1, 50))
    .option("--cursor <cursor>", "go on from the page before")
    .option(...JSON_FLAG)
    .action((words, options) => run(options, async () => (await import("./search.ts")).search(words, options)));

  program
    .command("sync")
    .description("send and settle the payments made offline; exits 0 only if none failed or is left")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./sync.ts")).sync(options)));

  program
    .command("cancel")
    .description("cancel a voucher of yours on the chain, which costs gas")
    .argument("<id>", "its payment id or transactionId")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("./cancel.ts")).cancel(id, options)));

  program
    .command("ledger")
    .description("list payments, newest first")
    .option("--limit <number>", "how many (default: 50, or 10000 with --json)", wholeNumber(1, 10_000))
    .option(
      "--before <id>",
      "list only payments older than this one",
      matching(PAYMENT_ID, "a payment's id, which starts with pay_"),
    )
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./ledger.ts")).ledger(options)));

  program
    .command("audit")
    .description("verify the ledger's hash chain and totals; exits 0 only if it is whole")
    .option(
      "--head <hash>",
      "also require this hash, from an earlier audit, to be in the chain",
      matching(HASH, "64 hexadecimal digits"),
    )
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./audit.ts")).audit(options)));

  addHubCommands(
    program
      .command("hub")
      .description("the card terminals' server: serve (the default), terminals, revoke, restore, forget or export"),
  );

  await program.parseAsync(withDefaultCommand(process.argv.slice(2)), { from: "user" });
}

function addWalletCommands(wallet: Command): void {
  const network = ["--network <name>", "base, stellar, solana or another (default: NETWORK, else base)"] as const;

  wallet
    .command("show")
    .description("show each address, its QR code, its balance and how to fund it")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./wallet-show.ts")).show(options)));

  wallet
    .command("create")
    .description("make a key for a kind of network that has none; encrypted if PURSER_PASSPHRASE is set")
    .option(...network)
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./wallet-keys.ts")).create(options)));

  wallet
    .command("import")
    .description("take a key from a prompt, stdin or a file")
    .argument("[file]", "a file that holds a key, or a 402.md wallet file")
    .option("--from-402md", "read ~/.402md/wallet.json")
    .option(...network)
    .option(...JSON_FLAG)
    .action((file, options) => run(options, async () => (await import("./wallet-keys.ts")).importKey(file, options)));

  wallet
    .command("export")
    .description("print the private keys")
    .option("-y, --yes", "do not ask first")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./wallet-keys.ts")).exportKey(options)));

  wallet
    .command("encrypt")
    .description("encrypt the wallet file with PURSER_PASSPHRASE")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./wallet-keys.ts")).encrypt(options)));

  wallet
    .command("send")
    .description("send USDC out of the wallet")
    .argument("<amount>", 'in USDC, or "all"')
    .argument("<address>")
    .option("-y, --yes", "do not ask first")
    .option("--network <name>", "default: the usual network for this kind of address")
    .option("--again", "send even though the same transfer was just made")
    .option(...JSON_FLAG)
    .action((amount, to, options) =>
      run(options, async () => (await import("./wallet-send.ts")).send(amount, to, options)),
    );

  wallet
    .command("trustline")
    .description("let the Stellar account hold USDC; this locks 0.5 XLM")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./wallet-trustline.ts")).trustline(options)));

  wallet
    .command("allow")
    .description("show or set how much USDC Permit2 may move, which some sellers need")
    .argument("[amount]", "in USDC; 0 revokes it")
    .option("-y, --yes", "do not ask first")
    .option("--network <name>", "default: the usual EVM network")
    .option(...JSON_FLAG)
    .action((amount, options) => run(options, async () => (await import("./wallet-allow.ts")).allow(amount, options)));
}

function addHubCommands(hub: Command): void {
  hub
    .command("serve")
    .description("take card payments from terminals, and charge them if PURSER_STRIPE_KEY is set")
    .option("--host <address>", "where to listen (default: 127.0.0.1)")
    .option("--port <number>", "the port, or 0 for a free one (default: 8403)", wholeNumber(0, 65_535))
    .action((options) => run(options, async () => (await import("./hub.ts")).hub(options)));

  hub
    .command("terminals")
    .description("list the enrolled terminals")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("./hub-terminals.ts")).terminals(options)));

  hub
    .command("revoke")
    .description("refuse a terminal from now on")
    .argument("<id>")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("./hub-terminals.ts")).revoke(id, options)));

  hub
    .command("restore")
    .description("let a revoked terminal sync again")
    .argument("<id>")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("./hub-terminals.ts")).restore(id, options)));

  hub
    .command("forget")
    .description("free a terminal's name for its replacement")
    .argument("<id>")
    .option(...JSON_FLAG)
    .action((id, options) => run(options, async () => (await import("./hub-terminals.ts")).forget(id, options)));

  hub
    .command("export")
    .description("write the next batch for the acquirer, and erase its card tokens from the hub")
    .argument("<file>", "a file that does not exist yet")
    .option(...JSON_FLAG)
    .action((file, options) => run(options, async () => (await import("./hub-export.ts")).exportTo(file, options)));
}

/** Done by hand, so that a mistyped command is named as one and not taken for an argument of the default one. */
function withDefaultCommand(args: string[]): string[] {
  const [first, second] = args;
  if (first === "wallet" && (second === undefined || second === "--json")) return ["wallet", "show", ...args.slice(1)];
  if (first === "hub" && (second === undefined || /^--(?:host|port)\b/.test(second)))
    return ["hub", "serve", ...args.slice(1)];
  return first === undefined || /^--(?:http|host|port|sandbox)\b/.test(first) ? ["serve", ...args] : args;
}

async function run(options: Reporting, command: () => Promise<Ending>): Promise<void> {
  const ending = await command().catch(refusalOf);
  if (!ending.ok) printRefusal(ending, options);
  await exit(ending.ok ? ending.value : 1);
}

function matching(pattern: RegExp, description: string): (typed: string) => string {
  return (typed) => {
    const value = typed.trim().toLowerCase();
    if (pattern.test(value)) return value;
    throw new InvalidArgumentError(`It must be ${description}.`);
  };
}

function wholeNumber(least: number, most: number): (typed: string) => number {
  return (typed) => {
    const value = /^\d+$/.test(typed.trim()) ? Number(typed) : Number.NaN;
    if (value >= least && value <= most) return value;
    throw new InvalidArgumentError(`It must be a whole number from ${least} to ${most}.`);
  };
}
