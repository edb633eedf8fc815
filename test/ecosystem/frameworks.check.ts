import { join } from "node:path";
import { expect, test } from "vitest";
import { apart, node, ROOT, run, sandboxOverHttp, TOKEN } from "./programs.ts";

const NO_TRACING = { LANGSMITH_TRACING: "false", LANGCHAIN_TRACING_V2: "false", OTEL_SDK_DISABLED: "true" };

test.for(["vercel-ai", "langchain", "openai-agents"])("the %s example pays once", async (name) => {
  const { url, weather, agent } = await sandboxOverHttp();
  const example = join(ROOT, "examples/frameworks", `${name}.ts`);
  const settings = { ...NO_TRACING, PURSER_URL: url, PURSER_TOKEN: TOKEN };
  const { stdout, stderr } = await run(node(24), [example, `${weather}?city=Porto`], apart(settings));

  const { recentPayments } = await agent.summary();
  expect(recentPayments).toMatchObject([{ status: "confirmed", amount: "0.01" }]);
  expect(stdout).toContain("Porto");
  expect(stdout).toContain(recentPayments[0].transaction);
  expect(stderr).toBe("");
  expect(await agent.call("check_balance")).toMatchObject({ online: true, balance: "99.99" });
});
