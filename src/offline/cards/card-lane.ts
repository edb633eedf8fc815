import { ERROR_CODES, maskSecrets, type Refusal, refuse } from "../../core/errors.ts";
import { oneLine } from "../../core/text.ts";
import { HUB_BATCH_SIZE, type HubOutcome, type Upload } from "../../protocols/hub.ts";
import type { HubClient, Sender } from "../../protocols/hub-client.ts";
import type { Context } from "../../purchase/purser.ts";
import { movePayment } from "../../spending/ledger.ts";
import { correctTime } from "../../spending/offline-state.ts";
import { readProof } from "../../spending/proofs.ts";
import type { Setback } from "../../spending/queue.ts";
import { isHeld } from "../../spending/status.ts";
import type { Db } from "../../store/schema.ts";
import type { Terminal } from "../../wallet/terminal.ts";
import { type Attempt, attemptsFor, finished, type Item, type Lane, unsealFailed, waiting } from "../sync/lane.ts";

export const NO_HUB = "No hub is set (PURSER_HUB_URL), so there is nowhere to send a card payment.";

/** Enough to find two items in a batch that a hub chokes on, and few enough for a hub that chokes on all. */
const MAX_SPLITS = 12;

interface Parcel {
  item: Item;
  upload: Upload;
  terminalId: string;
}

interface Post {
  context: Context;
  hub: HubClient;
  sender: Sender;
  splitsLeft: number;
}

export const CARD_LANE: Lane = {
  kind: "card",
  batchSize: HUB_BATCH_SIZE,
  workers: 1,
  unusable: ({ hub }) => (hub ? undefined : noHub()),
  reach: async ({ hub }) => hub?.probe() ?? noHub(),
  work: async (context, items) => {
    const { hub, store } = context;
    const keys = await context.terminal();
    if (!keys.ok || !hub) return attemptsFor(items, keys.ok ? noHub() : keys);

    const packed = await store.write((tx) => pack(tx, context, keys.value, items));
    const attempts = packed.filter((entry) => "state" in entry);
    const parcels = packed.filter((entry) => "upload" in entry);
    for (const terminalId of new Set(parcels.map((parcel) => parcel.terminalId))) {
      const post = {
        context,
        hub,
        sender: { keys: keys.value, terminalId, clock: context.clock },
        splitsLeft: MAX_SPLITS,
      };
      attempts.push(
        ...(await upload(
          post,
          parcels.filter((parcel) => parcel.terminalId === terminalId),
        )),
      );
    }
    return attempts;
  },
};

export function hubSetback({ code, message }: Pick<HubOutcome, "code" | "message">): Setback {
  return {
    code: ERROR_CODES.find((known) => known === code) ?? "http_error",
    message: `The hub says: ${oneLine(maskSecrets(message ?? "no"), 300)}`,
  };
}

function noHub(): Refusal {
  return refuse("bad_config", { message: NO_HUB, next: "The payments stay queued. Ask the owner to set it." });
}

/** Each is `unknown` on disk before it leaves: after a crash, nobody can say that the hub does not have it. */
async function pack(tx: Db, { clock }: Context, keys: Terminal, items: readonly Item[]): Promise<(Parcel | Attempt)[]> {
  const packed: (Parcel | Attempt)[] = [];
  for (const item of items) {
    const { id } = item.payment;
    const cardToken = keys.unseal(item.row.sealed ?? "", id);
    if (cardToken === undefined) {
      packed.push(unsealFailed(item));
      continue;
    }
    const payment = await movePayment(tx, id, { status: "unknown" }, clock());
    const { statement, proof } = await readProof(tx, id);
    const parcel = { item, upload: { statement, proof, cardToken }, terminalId: statement.terminalId };
    packed.push(isHeld(payment.status) ? parcel : finished(item, payment));
  }
  return packed;
}

async function upload(post: Post, parcels: readonly Parcel[]): Promise<Attempt[]> {
  const { store, clock } = post.context;
  const synced = await post.hub.sync(
    post.sender,
    parcels.map((parcel) => parcel.upload),
  );
  if (!synced.ok && synced.error.code === "http_error" && parcels.length > 1 && post.splitsLeft-- > 0) {
    const middle = Math.ceil(parcels.length / 2);
    return [...(await upload(post, parcels.slice(0, middle))), ...(await upload(post, parcels.slice(middle)))];
  }
  if (!synced.ok)
    return attemptsFor(
      parcels.map(({ item }) => item),
      synced,
    );

  return store.write(async (tx) => {
    await correctTime(tx, Date.parse(synced.value.now));
    const attempts: Attempt[] = [];
    for (const [index, { item }] of parcels.entries())
      attempts.push(await record(tx, item, synced.value.results[index], clock()));
    return attempts;
  });
}

async function record(tx: Db, item: Item, outcome: HubOutcome | undefined, now: number): Promise<Attempt> {
  const { id, idempotencyKey } = item.payment;
  if (!outcome || outcome.transactionId !== idempotencyKey) {
    return waiting(item, { code: "http_error", message: "The hub's answer left this payment out." });
  }
  const { status, reference: transaction } = outcome;
  const setback = hubSetback(outcome);
  if (status === "unknown") return waiting(item, setback);
  const payment = await movePayment(
    tx,
    id,
    { status, transaction, reason: status === "confirmed" ? "hub" : setback.code },
    now,
  );
  return finished(item, payment, setback);
}
