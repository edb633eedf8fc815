import type { Agent } from "../../src/sandbox/agent.ts";
import type { Launch, Rig } from "../rig.ts";
import { withAgent } from "../with-agent.ts";

export interface Contender {
  /** With a new home and a funded wallet that may pay the rig's sellers, and this host too. */
  newLaunch(host?: string): Promise<Launch>;
  /** The agent answers `use_paid_endpoint` in Purser's shape, so one loop times and checks both sides. */
  withAgent: typeof withAgent;
}

export type Contenders = Record<"purser" | "rival", Contender>;

export async function withNewAgent<T>(side: Contender, use: (agent: Agent) => Promise<T>, host?: string): Promise<T> {
  return side.withAgent(await side.newLaunch(host), use);
}

export function purserContender(rig: Rig): Contender {
  return {
    withAgent,
    newLaunch: async (host) => {
      const launch = await rig.newPurser();
      if (host) launch.env.PURSER_PRIVATE_HOSTS += `,${host}`;
      return launch;
    },
  };
}
