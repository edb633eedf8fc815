import { accept, refuse } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import { BASE_SEPOLIA } from "../core/networks.ts";
import type { SandboxCards } from "../sandbox/cards.ts";
import { PLAY_MONEY, startSandbox } from "../sandbox/sandbox.ts";
import { whyNotPayee } from "../wallet/addresses.ts";
import { interrupted } from "./interrupted.ts";
import { DONE, type Ending, type Reporting, report, table } from "./output.ts";

export async function sandbox(options: Reporting & { port?: number; fund?: string; cards?: boolean }): Promise<Ending> {
  const mistake = options.fund && whyNotPayee(options.fund, BASE_SEPOLIA);
  if (mistake)
    return refuse("invalid_input", { message: `The value of --fund ${mistake}.`, next: "Give a 0x address." });

  const stopped = interrupted();
  const { chain, facilitatorUrl, directoryUrl, hub, sellers, newBuyer, stop } = await startSandbox({
    port: options.port,
    withHub: true,
  });
  let cards: SandboxCards | undefined;
  try {
    const { address, environment: own } = await newBuyer();
    if (options.cards) cards = await (await import("../sandbox/cards.ts")).startSandboxCards(own);
    const environment = { ...own, ...cards?.environment };
    const cardId = await cards?.firstCard();
    if (options.fund) await chain.mint(options.fund.toLowerCase(), PLAY_MONEY);

    const running = {
      network: chain.network.name,
      rpcUrl: chain.rpcUrl,
      facilitatorUrl,
      directoryUrl,
      hubUrl: hub?.url,
      address,
      environment,
      sellers,
      cardId,
    };
    report(accept(running), options, () => [
      "The sandbox is running. Ctrl-C stops it, and deletes its wallet and ledger.",
      "",
      ...table([
        ["Chain", `${chain.rpcUrl} (id ${chain.network.chainId}, with Circle's USDC contract)`],
        ["Facilitator", facilitatorUrl],
        ["Directory", `${directoryUrl}/discovery/resources`],
        ["Hub", `${hub?.url} (records card payments, and charges nobody)`],
        ["Wallet", `${address}, with ${formatMoney(PLAY_MONEY)} USDC of play money`],
      ]),
      "",
      "Sellers",
      ...table(
        Object.values(sellers).map(({ method, url, price, description }) => [method, url, price, description]),
        "  ",
      ),
      "",
      "To pay them, in another terminal:",
      "  unset EVM_PRIVATE_KEY",
      ...Object.entries(environment).map(([name, value]) => `  export ${name}=${JSON.stringify(value)}`),
      "  purser search weather",
      `  purser fetch ${sellers.weather.url}`,
      ...(cardId ? [`  purser cards swipe ${cardId} 4.20`, "  purser cards"] : []),
    ]);
    await stopped;
    return DONE;
  } finally {
    await cards?.close();
    await stop();
  }
}
