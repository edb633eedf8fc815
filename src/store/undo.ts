import type { Work } from "./engine.ts";
import type { Db } from "./schema.ts";

const undoings = new WeakMap<Db, (() => void)[]>();

/** Takes back what was noted in memory, if the transaction fails or its commit is never acknowledged. */
export function unlessCommitted(tx: Db, undo: () => void): void {
  undoings.get(tx)?.push(undo);
}

export async function withUndo<T>(work: Work<T>, transact: (work: Work<T>) => Promise<T>): Promise<T> {
  const undos: (() => void)[] = [];
  try {
    return await transact((tx) => {
      undoings.set(tx, undos);
      return work(tx);
    });
  } catch (error) {
    for (const undo of undos) undo();
    throw error;
  }
}
