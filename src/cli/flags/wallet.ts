import type { Command } from "commander";
import { JSON_FLAG, run } from "./run.ts";

export function addWalletCommands(wallet: Command): void {
  const network = [
    "--network <name>",
    "base, stellar, solana or another (default: NETWORK, else the wallet's, else base)",
  ] as const;

  wallet
    .command("show")
    .description("show each address, its QR code, its balance and how to fund it")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../wallet-show.ts")).show(options)));

  wallet
    .command("create")
    .description("make a key for a kind of network that has none; encrypted if PURSER_PASSPHRASE is set")
    .option(...network)
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../wallet-keys.ts")).create(options)));

  wallet
    .command("import")
    .description("take a key from a prompt, stdin or a file")
    .argument("[file]", "a file that holds a key, or a 402.md wallet file")
    .option("--from-402md", "read ~/.402md/wallet.json")
    .option(...network)
    .option(...JSON_FLAG)
    .action((file, options) => run(options, async () => (await import("../wallet-keys.ts")).importKey(file, options)));

  wallet
    .command("export")
    .description("print the private keys")
    .option("-y, --yes", "do not ask first")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../wallet-keys.ts")).exportKey(options)));

  wallet
    .command("encrypt")
    .description("encrypt the wallet file with PURSER_PASSPHRASE")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../wallet-keys.ts")).encrypt(options)));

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
      run(options, async () => (await import("../wallet-send.ts")).send(amount, to, options)),
    );

  wallet
    .command("trustline")
    .description("let the Stellar account hold USDC; this locks 0.5 XLM")
    .option(...JSON_FLAG)
    .action((options) => run(options, async () => (await import("../wallet-trustline.ts")).trustline(options)));

  wallet
    .command("allow")
    .description("show or set how much USDC Permit2 may move, which some sellers need")
    .argument("[amount]", "in USDC; 0 revokes it")
    .option("-y, --yes", "do not ask first")
    .option("--network <name>", "default: the usual EVM network")
    .option(...JSON_FLAG)
    .action((amount, options) => run(options, async () => (await import("../wallet-allow.ts")).allow(amount, options)));
}
