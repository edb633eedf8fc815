import { here } from "./here.ts";

// The home folder, in memory. It has no folder of that name on the real disk, so a call that is not here fails.

export * from "node:fs";

const files = () => here.run.files;

export const existsSync = (path) => files().has(path);
export const readFileSync = (path) => files().get(path).bytes;
export const rmSync = (path) => files().delete(path);
export const mkdirSync = (path) => existsSync(path) || writeFileSync(path, "");
export const writeFileSync = (path, text) => files().set(path, fileOf(text));
export const statSync = (path) => files().get(path);
export const lstatSync = statSync;

export function readdirSync(folder) {
  return [...files().keys()]
    .filter((path) => path.startsWith(`${folder}/`))
    .map((path) => path.slice(folder.length + 1));
}

function fileOf(text) {
  const bytes = Buffer.from(text);
  return {
    bytes,
    size: bytes.length,
    mode: 0o700,
    mtimeMs: Date.now(),
    isFile: () => true,
    isSymbolicLink: () => false,
  };
}
