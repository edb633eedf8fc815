import { serve } from "@hono/node-server";
import { HTTPFacilitatorClient } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import { paymentMiddleware, x402ResourceServer } from "@x402/hono";
import { Hono } from "hono";
import { proxy } from "hono/proxy";

const [upstream, facilitator, payTo = ""] = process.argv.slice(2);
const network = "eip155:84532";
const x402 = new x402ResourceServer(new HTTPFacilitatorClient({ url: facilitator })).register(
  network,
  new ExactEvmScheme(),
);

const app = new Hono();
app.use(paymentMiddleware({ "GET /weather": { accepts: { scheme: "exact", price: "$0.01", network, payTo } } }, x402));
app.get("/weather", () => proxy(`${upstream}/weather`));
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: 0 }, ({ port }) =>
  console.error(`serving http://127.0.0.1:${port}`),
);
