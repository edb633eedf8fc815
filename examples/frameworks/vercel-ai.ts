import { createMCPClient } from "@ai-sdk/mcp";

const [seller] = process.argv.slice(2);
const { PURSER_URL = "http://127.0.0.1:8402/mcp", PURSER_TOKEN } = process.env;
if (!seller || !PURSER_TOKEN) throw new Error("Set PURSER_TOKEN, and give the URL of a paid API.");

const purser = await createMCPClient({
  transport: { type: "http", url: PURSER_URL, headers: { Authorization: `Bearer ${PURSER_TOKEN}` } },
});

try {
  // With a model: generateText({ model, tools, prompt }).
  const tools = await purser.tools();

  const order = { url: seller, maxPrice: "0.05", idempotencyKey: crypto.randomUUID() };
  const result = await tools.use_paid_endpoint.execute(order, { toolCallId: "1", messages: [], context: {} });
  console.log(JSON.stringify(result));
} finally {
  await purser.close();
}
