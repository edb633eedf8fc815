import type { Webhook } from "../config/webhook.ts";
import { HOUR, MINUTE, SECOND } from "../core/clock.ts";
import type { Context } from "../purchase/purser.ts";
import { markWebhookStart } from "../spending/cursors.ts";
import type { Db } from "../store/schema.ts";
import type { OutboxRow, SenderRow } from "../store/watch-schema.ts";
import { dueMessages, fillOutbox } from "./outbox.ts";
import { POST_TIMEOUT_MS, postWebhook, type Setback } from "./post-webhook.ts";

const IDLE_PAUSE_MS = SECOND;
/** A backlog is sent in turns with this between them, which leaves most of the time to paid calls. */
const BUSY_PAUSE_MS = 250;
/** No message is begun later in a turn, so the last one ends inside the lease. */
const TURN_MS = 2 * SECOND;
export const LEASE_MS = TURN_MS + POST_TIMEOUT_MS + 3 * SECOND;
const FIRST_RETRY_MS = SECOND;
const LONGEST_RETRY_MS = HOUR;
/** A receiver that is down is asked this often, with one message. */
const LONGEST_PAUSE_MS = 30 * SECOND;
const CLOCK_SLACK_MS = MINUTE;

interface Try {
  message: OutboxRow;
  setback: Setback | undefined;
}

/** One round of a server's background. Gives the pause before the next. */
export async function sendWebhooks(context: Context, webhook: Webhook): Promise<number> {
  const { store, clock, settings, chores } = context;
  // For a process that could not do so when it started.
  await markWebhookStart(store, clock());
  const more = await fillOutbox(store, clock());
  // Closing waits for the turn, so that the lease is given back.
  const busy = !settings.offline && (await chores.attempt("sending webhooks", takeTurn(context, webhook)));
  return more || busy ? BUSY_PAUSE_MS : IDLE_PAUSE_MS;
}

export function readSender(db: Db): Promise<SenderRow> {
  return db.selectFrom("webhook_sender").selectAll().executeTakeFirstOrThrow();
}

/** True if anything was delivered. */
async function takeTurn(context: Context, webhook: Webhook): Promise<boolean> {
  const { store, clock, session, closing } = context;
  if (closing.aborted || (await store.snapshot((db) => sendable(db, clock(), 1))).length === 0) return false;
  const { messages, leasedAt } = await store.writeUnsynced(async (tx) => {
    const now = clock();
    const due = await sendable(tx, now);
    if (due.length > 0)
      await tx
        .updateTable("webhook_sender")
        .set({ holder: session, held_until: now + LEASE_MS })
        .execute();
    return { messages: due, leasedAt: now };
  });
  if (messages.length === 0) return false;

  const tries: Try[] = [];
  for (const message of messages) {
    const setback = await postWebhook(context, webhook, message);
    if (setback && closing.aborted) break;
    tries.push({ message, setback });
    if (setback?.unavailable || Math.abs(clock() - leasedAt) >= TURN_MS) break;
  }
  await store.writeUnsynced((tx) => endTurn(tx, session, tries, clock()));
  return tries.some(({ setback }) => !setback);
}

async function sendable(db: Db, now: number, most?: number): Promise<OutboxRow[]> {
  const { held_until, paused_until } = await readSender(db);
  // A time further off than any that is ever set was set by a wrong clock.
  const waits = (until: number, longest: number): boolean => until > now && until <= now + longest + CLOCK_SLACK_MS;
  return waits(held_until, LEASE_MS) || waits(paused_until, LONGEST_RETRY_MS) ? [] : dueMessages(db, now, most);
}

async function endTurn(tx: Db, session: string, tries: readonly Try[], now: number): Promise<void> {
  const sender = await readSender(tx);
  let { failures_in_row, paused_until, problem } = sender;
  for (const { message, setback } of tries) {
    problem = setback?.problem ?? null;
    failures_in_row = setback?.unavailable ? failures_in_row + 1 : 0;
    if (!setback) continue;
    const asked = Math.min(Math.ceil(setback.retryAfterMs ?? 0), LONGEST_RETRY_MS);
    if (setback.unavailable) paused_until = now + Math.max(asked, backoff(failures_in_row, LONGEST_PAUSE_MS));
    const retry = { tries: message.tries + 1, due_at: now + backoff(message.tries + 1, LONGEST_RETRY_MS) };
    await tx.updateTable("outbox").set(retry).where("id", "=", message.id).execute();
  }
  const delivered = tries.filter(({ setback }) => !setback).map(({ message }) => message.id);
  if (delivered.length > 0) await tx.deleteFrom("outbox").where("id", "in", delivered).execute();
  // A turn that outlasted its lease leaves the next sender's alone.
  if (sender.holder !== session) return;
  await tx
    .updateTable("webhook_sender")
    .set({ holder: null, held_until: 0, failures_in_row, paused_until, problem })
    .execute();
}

function backoff(failures: number, longest: number): number {
  return Math.min(FIRST_RETRY_MS * 2 ** (failures - 1), longest);
}
