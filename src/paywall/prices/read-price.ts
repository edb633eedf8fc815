import { type ParsedMoney, parseUsdc, usdc } from "../../core/money.ts";

export const FREE = usdc(0n);

export function readPrice(typed: string | number): ParsedMoney {
  return /^\s*free\s*$/i.test(String(typed)) ? { ok: true, money: FREE } : parseUsdc(typed);
}
