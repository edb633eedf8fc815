import { accept, type Result } from "../core/errors.ts";
import { forgetTerminal, listTerminals, setRevoked, type TerminalView } from "../hub/terminals.ts";
import type { Db } from "../store/schema.ts";
import { type Ending, type Reporting, report, table } from "./output.ts";
import { withPurser } from "./with-purser.ts";

// These work while a setting cannot be read: a typing mistake must not keep a stolen terminal from being revoked.

export function terminals(options: Reporting): Promise<Ending> {
  return withPurser(async ({ store, home }) => {
    if (home.refusal) return home.refusal;
    const enrolled = store.exists() ? await store.read(listTerminals) : [];
    const rows = enrolled.map((one) => [one.terminalId, one.enrolledAt, one.revokedAt ?? "no", one.publicKey]);
    return report(accept({ terminals: enrolled }), options, () =>
      rows.length > 0
        ? table([["terminal", "enrolled", "revoked", "public key"], ...rows])
        : ["No terminal has enrolled."],
    );
  });
}

export function revoke(id: string, options: Reporting): Promise<Ending> {
  return change(options, `Terminal ${id} is revoked.`, (db, now) => setRevoked(db, id, now));
}

export function restore(id: string, options: Reporting): Promise<Ending> {
  return change(options, `Terminal ${id} may sync.`, (db) => setRevoked(db, id, null));
}

export function forget(id: string, options: Reporting): Promise<Ending> {
  return change(options, `The next terminal to enrol as ${id} gets that name.`, (db) => forgetTerminal(db, id));
}

function change(
  options: Reporting,
  done: string,
  work: (db: Db, now: number) => Promise<Result<TerminalView>>,
): Promise<Ending> {
  return withPurser(async ({ store, home, clock }) => {
    if (home.refusal) return home.refusal;
    return report(await store.write((db) => work(db, clock())), options, () => [done]);
  });
}
