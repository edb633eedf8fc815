import type { HttpBindings } from "@hono/node-server";
import { HTTPFacilitatorClient } from "@x402/core/server";
import { ExactEvmScheme } from "@x402/evm/exact/server";
import { paymentMiddleware, x402ResourceServer } from "@x402/hono";
import { type Context, Hono, type MiddlewareHandler } from "hono";
import { type Address, getAddress, keccak256, stringToHex } from "viem";
import type { Network } from "../core/networks.ts";
import { listen } from "../net/listen.ts";
import { directoryPage, listingOf } from "./directory.ts";

const MAX_KEPT_ANSWERS = 1000;

export type SellerName = "weather" | "sentiment" | "report" | "flaky" | "premium";

interface Stall {
  method: "GET" | "POST";
  price: string;
  description: string;
  /** What its listing in the directory says of its input. */
  input?: object;
  answer(c: Context): Response | Promise<Response>;
}

const STALLS: Record<SellerName, Stall> = {
  weather: {
    method: "GET",
    price: "0.01",
    description: "A made-up weather forecast, with temperature and sky, for ?city=",
    input: { queryParams: { city: { type: "string", description: "The city's name", example: "Lisbon" } } },
    answer: (c) => c.json({ city: c.req.query("city") ?? "Lisbon", celsius: 17, sky: "clear" }),
  },
  sentiment: {
    method: "POST",
    price: "0.005",
    description: "Counts the good and bad words in the body",
    answer: async (c) => {
      const text = await c.req.text();
      return c.json({
        good: text.match(/good|great|love/gi)?.length ?? 0,
        bad: text.match(/bad|awful|hate/gi)?.length ?? 0,
      });
    },
  },
  report: {
    method: "GET",
    price: "0.03",
    description: "A table too long for one page",
    answer: (c) => c.text(Array.from({ length: 5000 }, (_, n) => `${n} squared is ${n * n}\n`).join("")),
  },
  flaky: {
    method: "GET",
    price: "0.02",
    description: "Takes the money, then drops the connection; answers when it sees the same payment again",
    answer: (c) => c.json({ pair: "EUR/USD", rate: 1.09 }),
  },
  premium: {
    method: "GET",
    price: "0.75",
    description: "A weather and market outlook that costs more than the default limit for one call",
    answer: (c) => c.json({ insight: "Buy low and sell high." }),
  },
};

export interface Seller extends Omit<Stall, "answer"> {
  url: string;
  payTo: Address;
}

export interface Market {
  sellers: Record<SellerName, Seller>;
  /** A Bazaar that lists them. */
  directoryUrl: string;
  close(): Promise<void>;
}

/** A few sellers behind the official x402 middleware, each with an address of its own. */
export async function startSellers(network: Network, facilitatorUrl: string, port?: number): Promise<Market> {
  const x402 = new x402ResourceServer(new HTTPFacilitatorClient({ url: facilitatorUrl })).register(
    network.id,
    new ExactEvmScheme(),
  );
  await x402.initialize();

  const app = new Hono<{ Bindings: HttpBindings }>();
  app.use("/flaky", loseFirstAnswer());
  for (const [name, { method, price, description, answer }] of Object.entries(STALLS)) {
    const accepts = { scheme: "exact", price: `$${price}`, network: network.id, payTo: addressOf(name) };
    const paywall = paymentMiddleware(
      { [`${method} /${name}`]: { accepts, description } },
      x402,
      undefined,
      undefined,
      false,
    );
    app.on(method, `/${name}`, paywall, answer);
  }

  const listings: object[] = [];
  app.get("/discovery/resources", (c) =>
    c.json(directoryPage(listings.length, (n) => listings[n], new URL(c.req.url).searchParams)),
  );

  const { url, close } = await listen(app.fetch, { port });
  const sellers = Object.entries(STALLS).map(([name, { answer: _answer, ...stall }]): [string, Seller] => [
    name,
    { url: `${url}/${name}`, ...stall, payTo: addressOf(name) },
  ]);
  listings.push(...sellers.map(([, seller]) => listingOf(seller, network)));
  return { sellers: Object.fromEntries(sellers) as Market["sellers"], directoryUrl: url, close };
}

function addressOf(name: string): Address {
  return getAddress(keccak256(stringToHex(`purser sandbox ${name}`)).slice(0, 42));
}

function loseFirstAnswer(): MiddlewareHandler<{ Bindings: HttpBindings }> {
  const kept = new Map<string, { body: string; headers: Record<string, string> }>();
  return async (c, next) => {
    const payment = c.req.header("payment-signature");
    const again = payment && kept.get(payment);
    if (again) return new Response(again.body, { headers: again.headers });

    await next();
    if (!payment || !c.res.ok) return undefined;
    if (kept.size >= MAX_KEPT_ANSWERS) kept.clear();
    kept.set(payment, { body: await c.res.clone().text(), headers: Object.fromEntries(c.res.headers) });
    c.env.incoming.socket.destroy();
    return undefined;
  };
}
