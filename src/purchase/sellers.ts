import type { Clock } from "../core/clock.ts";
import type { Realm } from "../core/networks.ts";
import type { Db, SellerRow } from "../store/schema.ts";
import type { Store } from "../store/store.ts";
import type { Chores } from "./chores.ts";
import { blankRecord, type Experience, type SellerView, viewOfSeller, withExperience } from "./seller-record.ts";

/** Successes are written together a moment later, so that keeping records costs a payment no commit. */
const GATHER_MS = 250;

interface Note {
  realm: Realm;
  origin: string;
  experience: Experience;
}

/** The record of each seller, which is an origin: scheme, host and port. Processes that share a home share it. */
export class Sellers {
  readonly #store: Store;
  readonly #chores: Chores;
  readonly #clock: Clock;
  readonly #notes: Note[] = [];
  #timer: NodeJS.Timeout | undefined;
  #writing: Promise<void> | undefined;

  constructor(store: Store, chores: Chores, clock: Clock) {
    this.#store = store;
    this.#chores = chores;
    this.#clock = clock;
  }

  note(realm: Realm, origin: string, experience: Experience): void {
    this.#notes.push({ realm, origin, experience });
    if (experience.success) this.#timer ??= setTimeout(() => this.flush(), GATHER_MS).unref();
    else void this.flush();
  }

  /** Those of the origins that have a record. With no database yet, none is made. */
  async read(realm: Realm, origins: readonly string[]): Promise<Map<string, SellerView>> {
    await this.flush();
    if (origins.length === 0 || !this.#store.exists()) return new Map();
    const rows = await this.#store.read((db) => rowsOf(db, realm, origins));
    return new Map(rows.map((row) => [row.origin, viewOfSeller(row, this.#clock())]));
  }

  /** Never rejects: a record that is lost costs no money. */
  async flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const notes = this.#notes.splice(0);
    if (notes.length > 0)
      this.#writing = this.#chores.attempt(
        "keeping sellers' records",
        this.#store.writeUnsynced((tx) => write(tx, notes)),
      );
    await this.#writing;
  }
}

function rowsOf(db: Db, realm: Realm, origins: readonly string[]): Promise<SellerRow[]> {
  return db.selectFrom("sellers").selectAll().where("realm", "=", realm).where("origin", "in", origins).execute();
}

async function write(tx: Db, notes: readonly Note[]): Promise<void> {
  const rows = new Map<string, SellerRow>();
  for (const { realm, origin, experience } of notes) {
    const name = `${realm} ${origin}`;
    const before = rows.get(name) ?? (await rowsOf(tx, realm, [origin]))[0] ?? blankRecord(realm, origin);
    rows.set(name, withExperience(before, experience));
  }
  for (const row of rows.values()) {
    await tx
      .insertInto("sellers")
      .values(row)
      .onConflict((conflict) => conflict.columns(["realm", "origin"]).doUpdateSet(row))
      .execute();
  }
}
