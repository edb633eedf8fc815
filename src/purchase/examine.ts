import { statSync } from "node:fs";
import type { Home } from "../config/home.ts";
import { hostOf } from "../config/host-list.ts";
import { KEY_VARIABLES } from "../config/variables.ts";
import { MINUTE, SECOND } from "../core/clock.ts";
import { type Refusal, refusalOf } from "../core/errors.ts";
import { formatMoney } from "../core/money.ts";
import type { Family } from "../core/networks.ts";
import { isLoopbackHost } from "../net/address-rules.ts";
import { auditLedger } from "../spending/audit.ts";
import { reportBalance } from "./balance-report.ts";
import type { Context, Purser } from "./purser.ts";

/** Sellers commonly allow a signature 60 seconds, counted from this machine's clock. */
const MAX_CLOCK_DRIFT_MS = MINUTE / 2;

export interface Check {
  name: string;
  /** A failure stops payments. A warning does not, or is only a step not taken yet. */
  status: "ok" | "warning" | "failure";
  message: string;
  next?: string;
}

/** Everything that stands between this machine and a payment. Signs nothing. */
export async function examine(purser: Purser): Promise<Check[]> {
  if (purser.home.refusal) return [refused("home", "failure", purser.home.refusal)];
  const local = [checkHome(purser.home), await checkLedger(purser)];
  const context = purser.context();
  if (!context.ok) return [refused("settings", "failure", context), ...local];

  const { network, settings } = context.value;
  const { perCall, perDay } = settings.limits;
  const message = `${network.name} (${network.realm === "main" ? "real" : "test"} money); ${formatMoney(perCall)} a call, ${formatMoney(perDay)} a day`;
  return [
    { name: "settings", status: "ok", message },
    ...local,
    await checkChain(context.value),
    ...(await checkWallet(context.value)),
    ...(await checkHub(context.value)),
    ...(await checkFleet(purser, context.value)),
  ];
}

function checkHome(home: Home): Check {
  const isOpen = (path: string): boolean => ((statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & 0o077) !== 0;
  const open =
    process.platform === "win32"
      ? []
      : [home.folder, home.wallet, home.terminal, home.database, home.token].filter(isOpen);
  return open.length === 0
    ? { name: "home", status: "ok", message: home.folder }
    : {
        name: "home",
        status: "warning",
        message: `Other users can read ${open.join(", ")}.`,
        next: `Run: chmod -R go= "${home.folder}"`,
      };
}

async function checkLedger({ store }: Purser): Promise<Check> {
  const name = "ledger";
  if (!store.exists()) return { name, status: "ok", message: "empty; it is made on first use" };
  try {
    const { ok, payments, problems } = await store.snapshot((db) => auditLedger(db));
    return ok
      ? { name, status: "ok", message: `whole; payments: ${payments}` }
      : { name, status: "failure", message: problems[0] ?? "", next: "`purser audit` lists every problem." };
  } catch (error) {
    return refused(name, "failure", refusalOf(error));
  }
}

async function checkFleet(purser: Purser, context: Context): Promise<Check[]> {
  const { server } = purser.home;
  // A database that cannot be reached has failed the ledger's check.
  const differences = server && (await purser.differences(context, false).catch(() => undefined));
  if (!differences) return [];
  const name = "fleet";
  if (differences.length === 0) return [{ name, status: "ok", message: `${server.name}; no running server differs` }];
  const message = `The machines differ in ${differences.join("; ")}.`;
  return [{ name, status: "warning", message, next: "Give each machine the same, and restart its server." }];
}

async function checkChain({ chain, network, settings, clock }: Context): Promise<Check> {
  const name = "chain";
  if (settings.offline)
    return {
      name,
      status: "warning",
      message: "PURSER_OFFLINE is set, so no chain is asked and only offline payments are made.",
    };
  const time = await (await chain(network)).time();
  if (!time.ok)
    return {
      ...refused(name, "warning", time),
      next: `${network.family === "evm" ? "Payments still work, but no unknown one can be decided." : "Nothing can be paid there until it answers."} ${time.error.next}`,
    };
  const drift = Math.abs(clock() - time.value);
  if (drift <= MAX_CLOCK_DRIFT_MS)
    return { name, status: "ok", message: `${settings.rpcUrl(network).origin} answers, and the clocks agree` };
  const message = `This machine's clock and the newest block are ${Math.round(drift / SECOND)} seconds apart.`;
  return {
    name,
    status: "warning",
    message,
    next: "Set the clock, or use an RPC that keeps up. A signature's end is taken from this clock.",
  };
}

async function checkWallet(context: Context): Promise<Check[]> {
  const name = "wallet";
  const accounts = await context.wallet.accounts();
  if (!accounts.ok) return [refused(name, "failure", accounts)];
  if (accounts.value.size === 0)
    return [
      { name, status: "warning", message: "There is none, so Purser is read-only.", next: "Run: purser wallet create" },
    ];

  const keys = [...accounts.value].map(([family, { address }]) => checkKey(context, family, address));
  const report = await reportBalance(context);
  const read = report.ok ? report.value.accounts.filter(({ online }) => online) : [];
  const funds = read.map(({ balance, network, fund, note }): Check => {
    const message = `${balance} USDC on ${network}${note ? `. ${note}` : ""}`;
    return Number(balance) === 0 && fund
      ? { name: "funds", status: "warning", message, next: fund }
      : { name: "funds", status: "ok", message };
  });
  return [...keys, ...funds];
}

function checkKey({ wallet, settings, home }: Context, family: Family, address: string): Check {
  const name = "wallet";
  if (settings.keys?.[family]) return { name, status: "ok", message: `${address}, from ${KEY_VARIABLES[family]}` };
  const file = wallet.file();
  const encrypted = file.ok && file.value?.encrypted;
  if (!settings.passphrase || encrypted)
    return { name, status: "ok", message: `${address}, from ${home.wallet}${encrypted ? " (encrypted)" : ""}` };
  const message = `PURSER_PASSPHRASE is set, but ${home.wallet} is not encrypted.`;
  return { name, status: "warning", message, next: "Run: purser wallet encrypt" };
}

async function checkHub({ hub, settings: { hubUrl } }: Context): Promise<Check[]> {
  const name = "hub";
  if (!hub || !hubUrl) return [];
  if (hubUrl.protocol === "http:" && !isLoopbackHost(hostOf(hubUrl))) {
    return [
      {
        name,
        status: "warning",
        message: `Card tokens would travel to ${hubUrl.origin} in the clear.`,
        next: "Put the hub behind TLS.",
      },
    ];
  }
  const probed = await hub.probe();
  return [probed.ok ? { name, status: "ok", message: `${hubUrl.origin} answers` } : refused(name, "warning", probed)];
}

function refused(name: string, status: Check["status"], { error }: Refusal): Check {
  return { name, status, message: error.message, next: error.next };
}
