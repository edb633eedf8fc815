import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { CallToolResult } from "@modelcontextprotocol/sdk/types.js";
import { generatePrivateKey, privateKeyToAddress } from "viem/accounts";
import { isObject, type JsonObject, parseJson } from "../../src/core/json.ts";
import { formatMoney } from "../../src/core/money.ts";
import { BASE } from "../../src/core/networks.ts";
import { listenWith } from "../../src/net/listen.ts";
import type { Agent } from "../../src/sandbox/agent.ts";
import { PLAY_MONEY } from "../../src/sandbox/sandbox.ts";
import type { Launch, Rig } from "../rig.ts";
import { withAgent } from "../with-agent.ts";
import type { Contender } from "./contender.ts";
import type { Install } from "./install.ts";
import { requireLoopbackAlone } from "./namespace.ts";

/** agentcash pays on no test network, so the local chain takes Base's id. */
export const RIVAL_NETWORK = BASE;

/** Before it pays, agentcash asks its maker's service for the balance. `--dev` moves that to this port of localhost. */
const BALANCE_PORT = 3000;
const BALANCE = JSON.stringify({
  balance: Number(formatMoney(PLAY_MONEY)),
  network: RIVAL_NETWORK.id,
  paymentNetwork: RIVAL_NETWORK.name,
  chainId: RIVAL_NETWORK.chainId,
});

export async function withAgentcash<T>(rig: Rig, install: Install, use: (rival: Contender) => Promise<T>): Promise<T> {
  const balances = await listenWith(
    ({ method, url }, response) => {
      if (method !== "POST" || url !== "/api/balance") response.writeHead(404).end();
      else response.writeHead(200, { "content-type": "application/json" }).end(BALANCE);
    },
    { port: BALANCE_PORT },
  );
  const homes = mkdtempSync(join(tmpdir(), "purser-rival-"));
  try {
    return await use({
      newLaunch: () => newLaunch(rig, install, mkdtempSync(join(homes, "home-"))),
      withAgent: (launch, useAgent) =>
        withAgent(launch, (agent) => useAgent({ ...agent, call: (_tool, args) => callFetch(agent, args) })),
    });
  } finally {
    await balances.close();
    rmSync(homes, { recursive: true, force: true });
  }
}

async function newLaunch({ sandbox }: Rig, { root }: Install, home: string): Promise<Launch> {
  requireLoopbackAlone();
  const key = generatePrivateKey();
  await sandbox.chain.mint(privateKeyToAddress(key), PLAY_MONEY);
  return {
    args: [join(root, "dist", "esm", "index.js"), "server", "--dev"],
    env: { HOME: home, X402_PRIVATE_KEY: key },
  };
}

/** agentcash gives the body in one block and the payment in the next. Its failures do not set `isError`. */
async function callFetch({ client }: Agent, args?: JsonObject): Promise<JsonObject> {
  const { content } = (await client.callTool({ name: "fetch", arguments: args })) as CallToolResult;
  const [body, paid] = content.map((block) => (block.type === "text" ? parseJson(block.text) : undefined));
  if (!isObject(paid) || !isObject(paid.payment)) return { error: content };
  return { status: 200, body, payment: { transaction: paid.payment.transactionHash } };
}
