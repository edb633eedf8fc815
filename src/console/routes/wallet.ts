import * as z from "zod";
import { accept } from "../../core/errors.ts";
import { addressLink } from "../../core/explorers.ts";
import { findNetwork } from "../../core/networks.ts";
import { reportBalance } from "../../purchase/balance-report.ts";
import { defineRoute } from "../route.ts";

export const wallet = defineRoute({
  method: "GET",
  input: z.strictObject({}),
  run: async ({ purser }) => {
    const context = purser.context();
    const report = context.ok ? await reportBalance(context.value) : context;
    if (!report.ok) return report;
    const accounts = report.value.accounts.map((account) => {
      const network = findNetwork(account.network);
      const explorer = network && addressLink(network, account.address);
      return { ...account, title: network?.title ?? account.network, explorer };
    });
    return accept({ accounts });
  },
});
