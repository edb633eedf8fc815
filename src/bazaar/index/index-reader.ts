import { MINUTE } from "../../core/clock.ts";
import { whenFree } from "../../store/sqlite.ts";
import { Vocabulary } from "../rank/vocabulary.ts";
import type { Facts } from "./facts.ts";
import { IndexDamaged, IndexFile, identityOf, isDamage, removeIndex } from "./index-file.ts";
import { emptyState, type IndexState } from "./index-state.ts";
import { Terms } from "./terms.ts";

const IDLE_MS = 10 * MINUTE;

export interface Edition {
  id: string;
  facts: Facts;
  vocabulary: Vocabulary;
  terms: Terms;
}

export interface Snapshot {
  file: IndexFile;
  state: IndexState;
  edition(): Edition;
}

interface Reader {
  file: IndexFile;
  edition?: Edition;
  idle: NodeJS.Timeout;
}

const readers = new Map<string, Reader>();

export async function readState(path: string): Promise<IndexState> {
  return (await readIndex(path, ({ state }) => state)) ?? emptyState();
}

/** Reads one moment of the index. Undefined if there is none; a damaged one is deleted, and then there is none. */
export function readIndex<T>(path: string, work: (snapshot: Snapshot) => T): Promise<T | undefined> {
  return whenFree(() => {
    const reader = readerOf(path);
    if (!reader) return undefined;
    const { file } = reader;
    try {
      return file.snapshot(() => {
        const state = file.isReady() ? file.note<IndexState>("state") : undefined;
        return state && work({ file, state, edition: () => editionOf(reader, state) });
      });
    } catch (error) {
      if (!isDamage(error)) throw error;
      forget(path);
      if (identityOf(path) === file.identity) removeIndex(path);
      return undefined;
    }
  });
}

function readerOf(path: string): Reader | undefined {
  const identity = identityOf(path);
  if (readers.get(path)?.file.identity !== identity) forget(path);
  if (identity === undefined) return undefined;
  const reader = readers.get(path) ?? { file: new IndexFile(path), idle: setTimeout(forget, IDLE_MS, path).unref() };
  readers.set(path, reader);
  reader.idle.refresh();
  return reader;
}

function editionOf(reader: Reader, { edition: id = "" }: IndexState): Edition {
  if (reader.edition?.id === id) return reader.edition;
  const facts = reader.file.note<Facts>("facts");
  if (!facts) throw new IndexDamaged("the index has no facts");
  reader.edition = { id, facts, vocabulary: new Vocabulary(facts.words), terms: new Terms(facts.twin) };
  return reader.edition;
}

function forget(path: string): void {
  const reader = readers.get(path);
  clearTimeout(reader?.idle);
  reader?.file.close();
  readers.delete(path);
}
