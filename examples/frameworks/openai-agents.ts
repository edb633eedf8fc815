import { Agent, MCPServerStreamableHttp, RunContext, setTracingDisabled } from "@openai/agents";

const [seller] = process.argv.slice(2);
const { PURSER_URL = "http://127.0.0.1:8402/mcp", PURSER_TOKEN } = process.env;
if (!seller || !PURSER_TOKEN) throw new Error("Set PURSER_TOKEN, and give the URL of a paid API.");

// Traces go to OpenAI by default, with each tool's arguments and results.
setTracingDisabled(true);

const purser = new MCPServerStreamableHttp({
  name: "purser",
  url: PURSER_URL,
  requestInit: { headers: { Authorization: `Bearer ${PURSER_TOKEN}` } },
});
await purser.connect();

try {
  // With a model: run(agent, prompt).
  const agent = new Agent({ name: "Buyer", mcpServers: [purser] });

  const context = new RunContext();
  const pay = (await agent.getAllTools(context)).find((tool) => tool.name === "use_paid_endpoint");
  if (pay?.type !== "function") throw new Error(`${PURSER_URL} is not Purser.`);
  const order = { url: seller, maxPrice: "0.05", idempotencyKey: crypto.randomUUID() };
  console.log(JSON.stringify(await pay.invoke(context, JSON.stringify(order))));
} finally {
  await purser.close();
}
