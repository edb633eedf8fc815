import { accept } from "../../core/errors.ts";
import { correctTime } from "../../spending/offline-state.ts";
import type { Lane } from "../sync/lane.ts";

export const VOUCHER_LANE: Lane = {
  kind: "voucher",
  batchSize: 10,
  workers: 1,
  reach: async ({ chain, network, store }) => {
    const time = await (await chain(network)).time();
    if (!time.ok) return time;
    await store.write((tx) => correctTime(tx, time.value));
    return accept(undefined);
  },
  work: async (context, items) => (await import("./settle-vouchers.ts")).settleVouchers(context, items),
};
