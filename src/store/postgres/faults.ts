import { unescape as percentDecode } from "node:querystring";
import pg from "pg";
import type { DatabaseServer } from "../../config/database-url.ts";
import { Fault, messageOf, SAFE_TO_REPEAT, systemCode } from "../../core/errors.ts";
import { oneLine } from "../../core/text.ts";

// The codes are PostgreSQL's SQLSTATEs.
const LOCK_NOT_AVAILABLE = "55P03";
const TOO_LONG_FOR_AN_INDEX = "54000";
/** Bad data, a broken constraint or bad syntax, which are Purser's own mistakes. */
const BUG = /^(?:22|23|42601)/;
/** A broken connection, a shutdown, a session that was ended, or a server that has become a standby. */
const END_OF_CONNECTION = /^(?:08|57P|25P03|25006|0A000)/;

function stateOf(error: unknown): string | undefined {
  return error instanceof pg.DatabaseError ? error.code : undefined;
}

/** False only if the server answered, and will go on answering. */
export function endsConnection(error: unknown): boolean {
  const state = stateOf(error);
  return state === undefined || END_OF_CONNECTION.test(state);
}

/** It never says that nothing was paid: the same call may have paid before the database went. */
export function faultOf(error: unknown, server: DatabaseServer): unknown {
  const state = stateOf(error) ?? "";
  if (error instanceof Fault || BUG.test(state)) return error;
  if (state === TOO_LONG_FOR_AN_INDEX) {
    const message = "A host name or an id in this call is too long for the ledger to keep.";
    return new Fault("too_large", { message, next: `Use a shorter one. ${SAFE_TO_REPEAT}` });
  }
  const fix =
    state === LOCK_NOT_AVAILABLE
      ? "Another process has kept it locked."
      : "Ask the owner to check the database and PURSER_DATABASE_URL.";
  return new Fault("storage_error", {
    message: `${server.name} cannot be used: ${causeOf(error, server)}.`,
    next: `Nothing new is paid until it can. ${fix} ${SAFE_TO_REPEAT}`,
  });
}

export function commitInDoubt(error: unknown, server: DatabaseServer): Fault {
  return new Fault("storage_error", {
    message: `${server.name} was lost while it was storing a change, which it may have kept: ${causeOf(error, server)}.`,
    next: `A payment may be in the ledger. ${SAFE_TO_REPEAT}`,
  });
}

function causeOf(error: unknown, server: DatabaseServer): string {
  const { password, searchParams } = server.url();
  const secrets = [password, percentDecode(password), searchParams.get("password")];
  const cause = messageOf(error) || (systemCode(error) ?? "no reason was given");
  return oneLine(
    secrets.reduce<string>((text, secret) => (secret ? text.replaceAll(secret, "[hidden]") : text), cause),
  );
}
