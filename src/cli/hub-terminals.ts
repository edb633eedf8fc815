import { accept } from "../core/errors.ts";
import { listTerminals, setRevoked } from "../hub/terminals.ts";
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
  return change(id, true, options);
}

export function restore(id: string, options: Reporting): Promise<Ending> {
  return change(id, false, options);
}

function change(id: string, revoked: boolean, options: Reporting): Promise<Ending> {
  return withPurser(async ({ store, home, clock }) => {
    if (home.refusal) return home.refusal;
    const changed = await store.write((db) => setRevoked(db, id, revoked ? clock() : null));
    return report(changed, options, () => [`Terminal ${id} ${revoked ? "is revoked" : "may sync"}.`]);
  });
}
