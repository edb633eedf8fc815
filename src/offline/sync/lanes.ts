import type { Context } from "../../purchase/purser.ts";
import { CALL_LANE } from "../calls/call-lane.ts";
import { CARD_LANE } from "../cards/card-lane.ts";
import { voucherLanes } from "../vouchers/voucher-lane.ts";
import type { Lane } from "./lane.ts";

export async function lanesOf(context: Context): Promise<Lane[]> {
  return [CARD_LANE, ...(await voucherLanes(context)), CALL_LANE];
}
