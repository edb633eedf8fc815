import { type Agent, startAgent } from "../src/sandbox/agent.ts";
import type { Launch } from "./rig.ts";

export async function withAgent<T>({ args, env }: Launch, use: (agent: Agent) => Promise<T>): Promise<T> {
  const agent = await startAgent(args, env);
  try {
    return await use(agent);
  } finally {
    await agent.client.close();
  }
}
