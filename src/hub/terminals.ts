import { createHmac, type KeyObject, randomBytes } from "node:crypto";
import { isoTime } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { tokenDigest } from "../net/bearer.ts";
import { readPublicKey } from "../protocols/verify-proof.ts";
import type { HubTerminalRow } from "../store/hub-schema.ts";
import { prepared } from "../store/prepared.ts";
import type { Db } from "../store/schema.ts";

const SALT_BYTES = 32;

/** A terminal that has shown its token. */
export interface Sender {
  id: string;
  publicKey: KeyObject;
}

export interface TerminalView {
  terminalId: string;
  publicKey: string;
  enrolledAt: string;
  revoked: boolean;
  revokedAt?: string;
}

const selectByToken = prepared((db, { hash }: { hash: string }) =>
  db.selectFrom("hub_terminals").selectAll().where("token_hash", "=", hash),
);

export async function enrol(
  db: Db,
  { terminalId: id, publicKey }: { terminalId: string; publicKey: string },
  hubKey: string,
  now: number,
): Promise<Result<{ token: string }>> {
  if (!readPublicKey(publicKey)) {
    return refuse("invalid_input", {
      message: "publicKey is not a raw Ed25519 key in base64url.",
      next: "Nothing was recorded. Correct the request.",
    });
  }
  const known = await findTerminal(db, id);
  if (known && known.revoked_at !== null) return revoked(id);
  if (known && known.public_key !== publicKey) {
    return refuse("idempotency_conflict", {
      message: `Terminal ${id} is enrolled with another key.`,
      next: "Restore that terminal's terminal.json, or give this one a PURSER_TERMINAL_ID of its own.",
    });
  }

  // Derived, not drawn, so that a lost answer or a second process gets the same token though only its hash is kept.
  const salt = known?.salt ?? randomBytes(SALT_BYTES).toString("hex");
  const token = `pht_${createHmac("sha256", hubKey).update(`purser hub token 1\n${salt}`).digest("base64url")}`;
  const hash = hashOf(token);
  await db
    .insertInto("hub_terminals")
    .values({ id, public_key: publicKey, salt, token_hash: hash, enrolled_at: now })
    .onConflict((conflict) => conflict.column("id").doUpdateSet({ token_hash: hash }))
    .execute();
  return accept({ token });
}

/** Undefined for a token that is nobody's. Only hashes are compared, so the time taken says nothing about a token. */
export async function senderWith(db: Db, token: string): Promise<Result<Sender> | undefined> {
  const [row] = (await selectByToken(db, { hash: hashOf(token) })).rows;
  const publicKey = row && readPublicKey(row.public_key);
  if (!row || !publicKey) return undefined;
  return row.revoked_at === null ? accept({ id: row.id, publicKey }) : revoked(row.id);
}

export async function listTerminals(db: Db): Promise<TerminalView[]> {
  return (await db.selectFrom("hub_terminals").selectAll().orderBy("id").execute()).map(viewOf);
}

/** Null restores the terminal. Revoking again keeps the first time. */
export async function setRevoked(db: Db, id: string, at: number | null): Promise<Result<TerminalView>> {
  const known = await findTerminal(db, id);
  if (!known) return notEnrolled(id);
  const change = { revoked_at: at === null ? null : (known.revoked_at ?? at) };
  await db.updateTable("hub_terminals").set(change).where("id", "=", id).execute();
  return accept(viewOf({ ...known, ...change }));
}

/** Frees the name for a terminal with another key. The payments that it has sent stay. */
export async function forgetTerminal(db: Db, id: string): Promise<Result<TerminalView>> {
  const known = await findTerminal(db, id);
  if (!known) return notEnrolled(id);
  await db.deleteFrom("hub_terminals").where("id", "=", id).execute();
  return accept(viewOf(known));
}

function notEnrolled(id: string): Refusal {
  return refuse("not_found", {
    message: `No terminal "${oneLine(id, 64)}" is enrolled at this hub.`,
    next: "`purser hub terminals` lists those that are.",
  });
}

function findTerminal(db: Db, id: string): Promise<HubTerminalRow | undefined> {
  return db.selectFrom("hub_terminals").selectAll().where("id", "=", id).executeTakeFirst();
}

function hashOf(token: string): string {
  return tokenDigest(token).toString("hex");
}

function revoked(id: string): Refusal {
  return refuse("blocked", {
    message: `Terminal ${id} is revoked at the hub.`,
    next: "Nothing was recorded. The hub's owner can undo this with `purser hub restore`.",
  });
}

function viewOf(row: HubTerminalRow): TerminalView {
  return {
    terminalId: row.id,
    publicKey: row.public_key,
    enrolledAt: isoTime(row.enrolled_at),
    revoked: row.revoked_at !== null,
    revokedAt: row.revoked_at === null ? undefined : isoTime(row.revoked_at),
  };
}
