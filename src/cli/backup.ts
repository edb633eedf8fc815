import { existsSync, lstatSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { absolutePath, type Home, homeFrom } from "../config/home.ts";
import { readSavedFile } from "../config/saved-json.ts";
import { KEY_VARIABLES, processEnvironment, readVariable } from "../config/variables.ts";
import { accept, Fault, messageOf, type Refusal, type Result, refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { type Audit, auditLedger } from "../spending/audit.ts";
import { BackupFolder } from "../store/backup.ts";
import { checkLedgerFile } from "../store/ledger-file.ts";
import { createFile } from "../store/private-files.ts";
import { isDamage } from "../store/sqlite.ts";
import { storageFault } from "../store/store.ts";
import { readTerminalFile } from "../wallet/terminal-file.ts";
import { Wallet } from "../wallet/wallet.ts";
import { type Ending, type Reporting, report } from "./output.ts";

const NOT_MADE = "No backup was made.";

interface Backup {
  folder: string;
  files: string[];
  /** Null if there is no ledger in the backup. */
  ledger: Pick<Audit, "payments" | "events" | "head"> | null;
  notes: string[];
}

export async function backup(typed: string, options: Reporting): Promise<Ending> {
  const home = homeFrom(processEnvironment());
  const path = absolutePath(typed.trim());
  const refusal = home.refusal ?? whyNotThere(path) ?? (await findDamagedKeys(home));
  if (refusal) return refusal;

  return report(
    await backUp(home, path).catch((error) => failure(error, home, path)),
    options,
    ({ files, ledger, notes }) => [
      `Backed up to ${path}: ${files.join(", ")}.`,
      ...(ledger
        ? [
            `The copy of the ledger is whole. Payments: ${ledger.payments}. Events: ${ledger.events}.`,
            `Head: ${ledger.head}`,
          ]
        : []),
      ...notes,
    ],
  );
}

async function backUp(home: Home, path: string): Promise<Result<Backup>> {
  const folder = new BackupFolder(path);
  const copyOf = (file: string): string => join(folder.draft, basename(file));
  try {
    const copied: string[] = [];
    let ledger: Backup["ledger"] = null;
    // The ledger comes first. Keys are only ever added, so files that are read after it have all that it needs.
    if (!home.server && (await checkLedgerFile(home.database))) {
      await folder.copyLedger(home.database, copyOf(home.database));
      const { ok, problems, ...counts } = await folder.rehearse(home.database, copyOf(home.database), auditLedger);
      if (!ok) {
        return refuse("storage_error", {
          message: `The ledger is not whole. ${problems[0]}`,
          next: `${NOT_MADE} Keep your earlier backups, and run \`purser audit\`.`,
        });
      }
      ledger = counts;
      copied.push(home.database);
    }
    for (const file of [home.wallet, home.terminal, home.config]) {
      const bytes = readSavedFile(file);
      if (!bytes.ok) return bytes;
      if (bytes.value && createFile(copyOf(file), bytes.value)) copied.push(file);
    }
    if (copied.length === 0) {
      const next = home.server ? notesOn(home, copied).join(" ") : "Check PURSER_HOME.";
      return refuse("not_found", { message: `${home.folder} has nothing to back up.`, next: `${NOT_MADE} ${next}` });
    }
    folder.publish();
    return accept({ folder: path, files: copied.map((file) => basename(file)), ledger, notes: notesOn(home, copied) });
  } finally {
    folder.discard();
  }
}

function whyNotThere(path: string): Refusal | undefined {
  const no = (message: string, next: string): Refusal =>
    refuse("invalid_input", { message, next: `${NOT_MADE} ${next}` });
  // It may be on a disk that is not mounted.
  if (!existsSync(`${dirname(path)}/`)) return no(`There is no folder ${dirname(path)}.`, "Make it first.");
  return lstatSync(path, { throwIfNoEntry: false })
    ? no(`${path} already exists, and a backup never replaces anything.`, "Name a new folder.")
    : undefined;
}

/** A backup of a damaged key would in time push out the last good one. Encrypted keys are not opened. */
async function findDamagedKeys(home: Home): Promise<Refusal | undefined> {
  const wallet = new Wallet(home, {}, Date.now);
  const file = wallet.file();
  const keys = file.ok && !file.value?.encrypted ? await wallet.accounts() : file;
  const damage = [keys, readTerminalFile(home.terminal)].find((read) => !read.ok);
  return damage && refuse(damage.error.code, { ...damage.error, next: `${NOT_MADE} ${damage.error.next}` });
}

function notesOn(home: Home, copied: readonly string[]): string[] {
  const secrets = [home.wallet, home.terminal].filter((file) => copied.includes(file)).map((file) => basename(file));
  const elsewhere = Object.values(KEY_VARIABLES).filter((name) => readVariable(processEnvironment(), name));
  return [
    secrets.length > 0 &&
      `It holds keys, in ${secrets.join(" and ")}: guard it as you do the money. What is encrypted there needs the same PURSER_PASSPHRASE.`,
    elsewhere.length > 0 && `It does not hold ${elsewhere.join(" or ")}, which the environment sets.`,
    home.server &&
      `It does not hold the ledger, which is in ${home.server.name}. Back that up with pg_dump --schema=${home.server.schema}.`,
  ].filter((note) => typeof note === "string");
}

function failure(error: unknown, home: Home, path: string): Refusal {
  const fault = error instanceof Fault ? error : isDamage(error) ? storageFault(error, home.database) : undefined;
  const { code, message, next } = fault?.refusal.error ?? {
    code: "storage_error",
    message: `${home.folder} could not be copied to ${path}: ${oneLine(messageOf(error))}.`,
    next: "Check the disk's free space and the folders' permissions.",
  };
  return refuse(code, { message, next: `${NOT_MADE} ${next}` });
}
