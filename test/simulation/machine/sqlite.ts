import { locked } from "./disk.ts";
import { here } from "./here.ts";

/** Takes the place of `node:sqlite`, which Purser prefers wherever it finds it. */
export function takeOverSqlite() {
  const real = process.getBuiltinModule;
  process.getBuiltinModule = (name) => (name === "node:sqlite" ? { DatabaseSync } : real(name));
}

function DatabaseSync(path) {
  const { disk, locks, timeline } = here.run;
  return path.endsWith(".db") ? disk.connect(timeline.current) : fileLock(locks, path, timeline.current);
}

/** As the operating system's, it ends with its process. */
function fileLock(locks, path, process) {
  const own = { process };
  return {
    exec: () => {
      if (locks.has(path) && !locks.get(path).process.dead) throw locked();
      locks.set(path, own);
    },
    close: () => locks.get(path) === own && locks.delete(path),
  };
}
