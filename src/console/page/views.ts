import type { FunctionComponent } from "preact";
import type { Output } from "./api.ts";
import { Agents } from "./views/agents.tsx";
import { Approvals } from "./views/approvals.tsx";
import { Cards } from "./views/cards.tsx";
import { Earnings } from "./views/earnings.tsx";
import { Ledger } from "./views/ledger.tsx";
import { Overview } from "./views/overview.tsx";
import { Queue } from "./views/queue.tsx";
import { Rules } from "./views/rules.tsx";
import { Wallet } from "./views/wallet.tsx";

export type State = Output<"state">;

export interface ViewProps {
  state: State;
}

interface View {
  /** Its address is "#/" and this, in lower case. */
  title: string;
  Screen: FunctionComponent<ViewProps>;
  /** The number beside its name. */
  count?(state: State): number | undefined;
}

export function waitingIn({ approvals }: State): number {
  return approvals.filter(({ state }) => state === "waiting").length;
}

export const VIEWS: readonly [View, ...View[]] = [
  { title: "Overview", Screen: Overview },
  { title: "Approvals", Screen: Approvals, count: waitingIn },
  { title: "Ledger", Screen: Ledger },
  { title: "Queue", Screen: Queue, count: ({ today }) => today?.queued },
  { title: "Earnings", Screen: Earnings },
  { title: "Wallet", Screen: Wallet },
  { title: "Cards", Screen: Cards },
  { title: "Agents", Screen: Agents },
  { title: "Rules", Screen: Rules },
];
