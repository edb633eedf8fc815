import { DEFAULT_DAYS } from "../purchase/chain-audit/audit-chain.ts";
import type { ChainAudit, Finding, NetworkAudit } from "../purchase/chain-audit/report.ts";
import { forOwner } from "./output.ts";

const RESULTS: Record<NetworkAudit["result"], string> = {
  clean: "clean",
  mismatch: "does NOT match the ledger",
  not_checked: "NOT checked",
};

export function describeChainAudit({ since, bounded, networks }: ChainAudit): string[] {
  const foreign = networks.some(({ findings }) => findings.some(({ kind }) => kind === "foreign"));
  return [
    `The chain, since ${since}${bounded ? ` (${DEFAULT_DAYS} days; --since goes further back)` : ""}:`,
    ...networks.flatMap(describeNetwork),
    ...(foreign
      ? [
          "",
          "If you did not move that money, someone else has the key: run `purser freeze`, and send the rest to a new wallet.",
        ]
      : []),
  ];
}

function describeNetwork(audit: NetworkAudit): string[] {
  const { network, address, result, covered, gaps, findings, stillOpen, misnamed, byOtherKeys } = audit;
  const unlisted = audit.findingCount - findings.length;
  const details = [
    covered &&
      `Read from ${covered.from} to ${covered.until}. Outflows: ${audit.outflows}. In the ledger: ${audit.matched}.`,
    ...findings.map(describeFinding),
    unlisted > 0 && `And ${unlisted} more.`,
    ...gaps.map((gap) => `Not checked in full: ${forOwner(gap)}`),
    stillOpen > 0 &&
      `Settled, and still open in the ledger: ${stillOpen}. \`purser status\` and \`purser sync\` record them.`,
    misnamed > 0 && `Settled in another transaction than the seller's receipt named: ${misnamed}.`,
    byOtherKeys > 0 && `Signed by a key that the wallet no longer has, and not looked for: ${byOtherKeys}.`,
  ];
  return [
    `${network}${address ? ` ${address}` : ""}: ${RESULTS[result]}`,
    ...details.flatMap((line) => (line ? [`  ${line}`] : [])),
  ];
}

function describeFinding({ kind, amount, recipient, transaction, payment, status }: Finding): string {
  const what = `${amount} USDC to ${recipient ?? "no one recipient"}${transaction ? `, transaction ${transaction}` : ""}`;
  switch (kind) {
    case "foreign":
      return `An outflow that Purser did not make: ${what}.`;
    case "missing":
      return `${payment} is confirmed, and the chain does not show it: ${what}.`;
    case "moved":
      return `${payment} is ${status}, and it moved money: ${what}.`;
    case "undecided":
      return `Undecided${payment ? `, and perhaps ${payment}` : ""}: ${what}.`;
  }
}
