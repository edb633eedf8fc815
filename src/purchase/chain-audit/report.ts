import type { Status } from "../../spending/status.ts";

/**
 * `foreign`: an outflow that Purser did not make. `missing`: a confirmed payment that is not on the chain. `moved`: a
 * payment that the ledger calls void, and that moved money. `undecided`: the chain would not say which of these it is.
 */
export type FindingKind = "foreign" | "missing" | "moved" | "undecided";

export interface Finding {
  kind: FindingKind;
  /** In USDC. */
  amount: string;
  recipient?: string;
  transaction?: string;
  /** The payment's id, and its status in the ledger. */
  payment?: string;
  status?: Status;
}

export interface Tally {
  outflows: number;
  /** Outflows that are payments in the ledger. The next two are among them. */
  matched: number;
  /** The ledger still has them as `unknown` or `pending`. */
  stillOpen: number;
  /** The seller's receipt named another transaction. */
  misnamed: number;
  /** Payments signed by a key that the wallet no longer has. They were not looked for. */
  byOtherKeys: number;
  findingCount: number;
  /** The first of them. */
  findings: Finding[];
}

export interface NetworkAudit extends Tally {
  network: string;
  address?: string;
  /** `clean` only if the whole span was read, and all of it agrees. */
  result: "clean" | "mismatch" | "not_checked";
  /** What was read with nothing left out. Absent if nothing was. */
  covered?: { from: string; until: string };
  /** Each reason why the check is not whole. */
  gaps: string[];
}

export interface ChainAudit {
  ok: boolean;
  since: string;
  /** The default span was cut to its bound, so the wallet may have an older history. */
  bounded: boolean;
  networks: NetworkAudit[];
}
