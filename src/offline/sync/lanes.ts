import { CALL_LANE } from "../calls/call-lane.ts";
import { CARD_LANE } from "../cards/card-lane.ts";
import { VOUCHER_LANE } from "../vouchers/voucher-lane.ts";
import type { Lane } from "./lane.ts";

export const LANES: readonly Lane[] = [CARD_LANE, VOUCHER_LANE, CALL_LANE];
