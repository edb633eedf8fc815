import { MCPAdapter } from "@langchain/mcp-adapters";

const [seller] = process.argv.slice(2);
const { PURSER_URL = "http://127.0.0.1:8402/mcp", PURSER_TOKEN } = process.env;
if (!seller || !PURSER_TOKEN) throw new Error("Set PURSER_TOKEN, and give the URL of a paid API.");

const purser = new MCPAdapter({
  servers: { purser: { url: PURSER_URL, headers: { Authorization: `Bearer ${PURSER_TOKEN}` } } },
});

try {
  // With a model: createAgent({ model, tools }).
  const tools = await purser.listTools();

  const pay = tools.find((tool) => tool.name.endsWith("use_paid_endpoint"));
  if (!pay) throw new Error(`${PURSER_URL} is not Purser.`);
  const order = { url: seller, maxPrice: "0.05", idempotencyKey: crypto.randomUUID() };
  console.log(await pay.invoke(order));
} finally {
  await purser.close();
}
