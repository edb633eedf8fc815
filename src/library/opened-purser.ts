import type {
  LimitArguments,
  LookUpArguments,
  NewWalletArguments,
  OfflineArguments,
  ProofClaim,
  PurchaseArguments,
  RequestArguments,
  SearchArguments,
  VoucherArguments,
} from "./arguments.ts";
import type {
  Acceptance,
  Balance,
  Inspection,
  LimitChange,
  LookUp,
  NewWallet,
  OfflineOutcome,
  Outcome,
  Purchase,
  SearchPage,
  Summary,
  SyncReport,
  VoucherAcceptance,
} from "./results.ts";

/** One method for each tool. None rejects: a refusal is a value with an `error`. */
export interface OpenedPurser {
  /** Calls an API, and pays if it asks. Repeating a call that succeeded pays again. */
  usePaidEndpoint(args: PurchaseArguments): Promise<Outcome<Purchase>>;
  /** Sends the request without payment, and says what it would cost. */
  inspectEndpoint(args: RequestArguments): Promise<Outcome<Inspection>>;
  getPayment(args: LookUpArguments): Promise<Outcome<LookUp>>;
  spendingSummary(): Promise<Outcome<Summary>>;
  checkBalance(): Promise<Outcome<Balance>>;
  /** Never replaces a key. */
  createWallet(args: NewWalletArguments): Promise<Outcome<NewWallet>>;
  /** Takes a card payment, signs a voucher or defers a paid call. It is on disk when this resolves. */
  payOffline(args: OfflineArguments): Promise<OfflineOutcome<Acceptance>>;
  acceptOffline(args: VoucherArguments): Promise<OfflineOutcome<VoucherAcceptance>>;
  /** Sends now what the background sync would send soon. */
  syncQueue(): Promise<Outcome<SyncReport>>;
  /** Finds paid APIs in a local index of the directories, which it builds on first use. */
  searchBazaar(args: SearchArguments): Promise<Outcome<SearchPage>>;
  /** Lowers a limit at once. A raise waits for the owner. */
  requestLimit(args: LimitArguments): Promise<Outcome<LimitChange>>;
  verifyProof(claim: ProofClaim): boolean;
  /** Stops the background sync, waits for the calls in flight and closes the ledger. Later calls are refused. */
  close(): Promise<void>;
}
