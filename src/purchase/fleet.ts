import { createHash } from "node:crypto";
import { inspect } from "node:util";
import { readSavedFile } from "../config/saved-json.ts";
import { typedValue } from "../config/typed-value.ts";
import { type Environment, readVariable } from "../config/variables.ts";
import { decodeSaved } from "../core/charset.ts";
import { CLOCK_SLACK_MS } from "../spending/offline-state.ts";
import { meetPeers } from "../store/postgres/peers.ts";
import type { Context } from "./purser.ts";

/** Enough to notice a mistake, and too little to find a secret by. */
const MARK_LENGTH = 4;
/** For what a process does without, as a server on stdio does without a token. */
const NO_MARK = "-";

/** Names what this machine does not have in common with every running server, and its clock if that is off. */
export async function findDifferences(context: Context, environment: Environment, serves: boolean): Promise<string[]> {
  const { server } = context.home;
  if (!server) return [];
  const own = Object.entries(await sharedThings(context, environment)).map(([name, it]) => ({
    name,
    mark: markOf(it),
  }));
  const label = serves ? own.map(({ mark }) => mark).join(" ") : undefined;
  const { labels, time } = await context.store.read((db) => meetPeers(db, server.schema, label));

  const differing = own.filter(({ mark }, place) =>
    labels.some((theirs) => mark !== NO_MARK && ![mark, NO_MARK].includes(theirs.split(" ")[place] ?? NO_MARK)),
  );
  const skewed = Math.abs(context.clock() - time) > CLOCK_SLACK_MS;
  return [...differing.map(({ name }) => name), ...(skewed ? ["the clock"] : [])];
}

async function sharedThings(context: Context, environment: Environment): Promise<Record<string, unknown>> {
  const { home, network, wallet } = context;
  const { limits, policy, exposure } = context.settings;
  const payer = await wallet.payer(network);
  return {
    "the wallet or its network": payer.ok ? [network.id, payer.value.address] : undefined,
    "the limits or config.json": { limits, policy, exposure },
    "the token": readVariable(environment, "PURSER_TOKEN") ?? typedValue(textOf(home.token)),
    // A machine that has none would make its own.
    "terminal.json": textOf(home.terminal)?.replace(/\s/g, "") ?? "none",
  };
}

function textOf(path: string): string | undefined {
  const saved = readSavedFile(path);
  return saved.ok && saved.value ? decodeSaved(saved.value) : undefined;
}

function markOf(thing: unknown): string {
  if (thing === undefined) return NO_MARK;
  const whole = { depth: null, maxArrayLength: null, maxStringLength: null, sorted: true };
  return createHash("sha256").update(inspect(thing, whole).replace(/\s/g, "")).digest("hex").slice(0, MARK_LENGTH);
}
