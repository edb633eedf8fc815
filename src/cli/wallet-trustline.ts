import { accept, refuse } from "../core/errors.ts";
import { homeNetwork } from "../core/networks.ts";
import { type Ending, type Reporting, report } from "./output.ts";
import { withContext } from "./with-purser.ts";

export function trustline(options: Reporting): Promise<Ending> {
  return withContext(async (context) => {
    const network = homeNetwork("stellar", context.network);
    const account = await context.wallet.payer(network);
    if (!account.ok) return account;
    const chain = await context.chain(network);
    if (!chain.setUp)
      return refuse("invalid_input", { message: `${network.title} has no trustlines.`, next: "Nothing was changed." });
    const added = await chain.setUp(account.value);
    if (!added.ok) return added;

    const { address } = account.value;
    const transaction = added.value;
    const result = { address, network: network.name, added: transaction !== undefined, transaction };
    return report(accept(result), options, () =>
      transaction
        ? [
            `${address} can now hold USDC on ${network.title}. The trustline locks 0.5 XLM.`,
            `Transaction: ${transaction}`,
          ]
        : [`${address} already has a USDC trustline on ${network.title}. Nothing was changed.`],
    );
  });
}
