import { homedir } from "node:os";
import { join, resolve } from "node:path";

/** Everything that Purser keeps, by absolute path. */
export interface Home {
  folder: string;
  wallet: string;
  config: string;
  database: string;
  token: string;
  answers: string;
  locks: string;
}

export function homeAt(typed: string | undefined): Home {
  const folder = absolutePath(typed ?? "~/.purser");
  return {
    folder,
    wallet: join(folder, "wallet.json"),
    config: join(folder, "config.json"),
    database: join(folder, "purser.db"),
    token: join(folder, "token"),
    answers: join(folder, "answers"),
    locks: join(folder, "locks"),
  };
}

/** Hosts start Purser without a shell, so nothing has expanded `~` or `$HOME`. */
export function absolutePath(typed: string): string {
  return resolve(typed.replace(/^(?:~|\$HOME|\$\{HOME\}|\$\{userHome\}|%USERPROFILE%)(?=$|[/\\])/, () => homedir()));
}
