import { existsSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

export interface Install {
  version: string;
  /** The package's own folder. */
  root: string;
  /** The package and all that came with it. */
  modules: string;
}

export function findInstall(folder: string, name: string): Install {
  const modules = join(folder, "node_modules");
  const root = join(modules, name);
  const manifest = join(root, "package.json");
  if (!existsSync(manifest)) throw new Error(`${name} is not installed in ${folder}.`);
  if (lstatSync(root).isSymbolicLink()) throw new Error(`${root} is a link, so its size would not be counted.`);
  return { version: JSON.parse(readFileSync(manifest, "utf8")).version, root, modules };
}

/** The files' own bytes. Blocks on disk depend on the file system, and count against a package of many small files. */
export function installedMegabytes({ modules }: Install): number {
  const files = readdirSync(modules, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.reduce((bytes, file) => bytes + lstatSync(join(file.parentPath, file.name)).size, 0) / 1e6;
}
