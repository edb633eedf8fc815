import { stringify } from "csv-stringify/sync";
import { terminalSafe } from "../core/text.ts";
import { type Payment, viewOf } from "../spending/payment.ts";

const COLUMNS = [
  "id",
  "createdAt",
  "agent",
  "realm",
  "kind",
  "direction",
  "status",
  "amount",
  "currency",
  "network",
  "payTo",
  "payer",
  "url",
  "transaction",
  "idempotencyKey",
  "reason",
];

/** A spreadsheet may skip blanks before it sees a sign, and reads the full-width signs too. */
const FORMULA = /^[\s\p{Cf}]*[=+\-@＝＋－＠]/u;
/** Where lists are split by semicolons or tabs, the quotes around a cell no longer keep its parts together. */
const FORMULA_AFTER_SEPARATOR = /([;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

/** The first page has the byte-order mark, by which Excel knows UTF-8, and the header. */
export function csvOf(payments: readonly Payment[], { first }: { first: boolean }): string {
  const rows = payments.map((payment) => ({ ...viewOf(payment), agent: payment.agent, realm: payment.realm }));
  return stringify(rows, {
    columns: COLUMNS,
    header: first,
    bom: first,
    record_delimiter: "windows",
    quoted_match: /[;\t\n\r]/,
    cast: { string: asText },
  });
}

function asText(cell: string): string {
  const text = terminalSafe(cell).replace(FORMULA_AFTER_SEPARATOR, "$1'");
  return FORMULA.test(text) ? `'${text}` : text;
}
