import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { rpcVariable } from "../src/config/variables.ts";
import { formatMoney, type Money } from "../src/core/money.ts";
import { BASE_SEPOLIA, NETWORKS } from "../src/core/networks.ts";
import { PLAY_MONEY, type Sandbox, startSandbox } from "../src/sandbox/sandbox.ts";
import { buildBaselines } from "./build-baselines.ts";
import { type CountingSeller, officialSeller, startInstantSeller } from "./sellers.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
export const MAIN = join(ROOT, "dist", "main.js");

/** How to start one MCP server under node. */
export interface Launch {
  args: string[];
  env: Record<string, string>;
}

/** What every group of measures is given. All of it is on loopback and in temporary folders. */
export interface Rig {
  sandbox: Sandbox;
  instantSeller: CountingSeller;
  officialSeller: CountingSeller;
  bare: Launch;
  bundledBare: Launch;
  /** The script of the official Hono middleware, as a proxy. */
  officialPaywall: string;
  /** With a new, funded key. */
  newStock(): Promise<Launch>;
  /** With a new home and a funded wallet. */
  newPurser(funds?: Money): Promise<Launch>;
}

export async function withRig<T>(use: (rig: Rig) => Promise<T>, network = BASE_SEPOLIA): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), "purser-bench-"));
  const stops: (() => unknown)[] = [() => rmSync(folder, { recursive: true, force: true })];
  try {
    const scripts = await buildBaselines(ROOT, folder);
    const instantSeller = await startInstantSeller(network);
    stops.unshift(instantSeller.stop);
    const sandbox = await startSandbox({ network });
    stops.unshift(sandbox.stop);

    return await use({
      sandbox,
      instantSeller,
      officialSeller: officialSeller(sandbox),
      bare: { args: [scripts.bare], env: {} },
      bundledBare: { args: [scripts.bundledBare], env: {} },
      officialPaywall: scripts.paywall,
      newStock: () => newStock(sandbox, scripts.stock),
      newPurser: (funds = PLAY_MONEY) => newPurser(sandbox, instantSeller, funds),
    });
  } finally {
    for (const stop of stops) await stop();
  }
}

async function newStock({ chain }: Sandbox, script: string): Promise<Launch> {
  const key = generatePrivateKey();
  await chain.mint(privateKeyToAddress(key), PLAY_MONEY);
  return { args: [script], env: { EVM_PRIVATE_KEY: key } };
}

async function newPurser(sandbox: Sandbox, instantSeller: CountingSeller, funds: Money): Promise<Launch> {
  const { environment } = await sandbox.newBuyer(funds);
  return {
    args: [MAIN, "serve"],
    env: {
      ...environment,
      // A network without a URL of its own would fall back on its public RPC.
      ...Object.fromEntries(NETWORKS.map((network) => [rpcVariable(network), sandbox.chain.rpcUrl])),
      PURSER_PRIVATE_HOSTS: `${environment.PURSER_PRIVATE_HOSTS},${new URL(instantSeller.url).host}`,
      MAX_PER_DAY: formatMoney(funds),
    },
  };
}
