import type * as z from "zod";
import type { searchView } from "../bazaar/search-view.ts";
import type { acceptanceView } from "../offline/acceptance.ts";
import type { syncView } from "../offline/sync/sync-report.ts";
import type { acceptVoucher } from "../offline/vouchers/accept-voucher.ts";
import type { balanceView } from "../purchase/balance-report.ts";
import type { inspectionView } from "../purchase/inspect.ts";
import type { lookUpView } from "../purchase/look-up.ts";
import type { newWalletView } from "../purchase/new-wallet.ts";
import type { purchaseView, WithImage } from "../purchase/present.ts";
import type { PAYMENT_METHODS } from "../spending/statement.ts";
import type { summarySchema } from "../spending/summary.ts";
import type { acceptOffline } from "../tools/accept-offline.ts";
import type { createWallet } from "../tools/create-wallet.ts";
import type { getPayment } from "../tools/get-payment.ts";
import type { inspectEndpoint } from "../tools/inspect-endpoint.ts";
import type { payOffline } from "../tools/pay-offline.ts";
import type { requestLimit } from "../tools/request-limit.ts";
import type { searchBazaar } from "../tools/search-bazaar.ts";
import type { usePaidEndpoint } from "../tools/use-paid-endpoint.ts";
import type { PaymentMethod } from "./arguments.ts";
import type { OpenedPurser } from "./opened-purser.ts";
import type * as Published from "./results.ts";

/** Makes every key required, at any depth, since an extra optional key is assignable both ways. */
type Spelt<T> = T extends Uint8Array
  ? T
  : T extends readonly (infer Item)[]
    ? Spelt<Item>[]
    : T extends object
      ? { [Key in keyof Required<T>]: [Spelt<T[Key]>, object extends Pick<T, Key> ? "optional" : "required"] }
      : T;

type Same<A, B> = [Spelt<A>, Spelt<B>] extends [Spelt<B>, Spelt<A>] ? true : false;
/** The same names, and nothing that the schema's type refuses. The schemas read more spellings than are published. */
type Takes<Method extends keyof OpenedPurser, Schema extends z.ZodType> = [
  Parameters<OpenedPurser[Method]>[0],
  keyof Parameters<OpenedPurser[Method]>[0],
  keyof z.input<Schema>,
] extends [z.input<Schema>, keyof z.input<Schema>, keyof Parameters<OpenedPurser[Method]>[0]]
  ? true
  : false;
type Holds<Claim extends true> = Claim;
type VoucherAccepted = Extract<Awaited<ReturnType<typeof acceptVoucher>>, { ok: true }>["value"];

/** Nothing imports this. `tsc` fails on the line of a published type that no longer says what its schema does. */
export type NoDrift = [
  Holds<Same<Published.Purchase, z.output<typeof purchaseView> & WithImage>>,
  Holds<Same<Published.Inspection, z.output<typeof inspectionView>>>,
  Holds<Same<Published.LookUp, z.output<typeof lookUpView> & WithImage>>,
  Holds<Same<Published.Summary, z.output<typeof summarySchema>>>,
  Holds<Same<Published.Balance, z.output<typeof balanceView>>>,
  Holds<Same<Published.NewWallet, z.output<typeof newWalletView>>>,
  Holds<Same<Published.Acceptance, z.output<typeof acceptanceView>>>,
  Holds<Same<Published.VoucherAcceptance, VoucherAccepted>>,
  Holds<Same<Published.SyncReport, z.output<typeof syncView>>>,
  Holds<Same<Published.SearchPage, z.output<typeof searchView>>>,
  Holds<Same<Published.LimitChange, z.output<typeof requestLimit.output>>>,
  Holds<Takes<"requestLimit", typeof requestLimit.input>>,
  Holds<Same<PaymentMethod, (typeof PAYMENT_METHODS)[number]>>,
  Holds<Takes<"usePaidEndpoint", typeof usePaidEndpoint.input>>,
  Holds<Takes<"inspectEndpoint", typeof inspectEndpoint.input>>,
  Holds<Takes<"getPayment", typeof getPayment.input>>,
  Holds<Takes<"createWallet", typeof createWallet.input>>,
  Holds<Takes<"searchBazaar", typeof searchBazaar.input>>,
  Holds<Takes<"payOffline", typeof payOffline.input>>,
  Holds<Takes<"acceptOffline", typeof acceptOffline.input>>,
];
