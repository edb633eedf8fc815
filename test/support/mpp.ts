import { evm, Mppx } from "mppx/server";
import { randomAddress } from "./homes.ts";
import { server } from "./sellers.ts";

const SECRET = "a secret of more than thirty-two bytes, for tests";

/** A seller on the real `mppx`, which checks each credential and settles through the facilitator. `paid` is as for `seller`. */
export async function mppSeller(
  { chain: { network }, facilitatorUrl },
  { paid, alsoX402 = false, cached = false, config = {} } = {},
) {
  const payTo = randomAddress();
  const method = evm.charge({
    currency: network.usdc.address,
    chainId: network.chainId,
    decimals: 6,
    authorization: network.usdc.domain,
    recipient: payTo,
    x402: { facilitator: facilitatorUrl },
  });
  const handle = Mppx.create({ methods: [method], realm: "shop", secretKey: SECRET, ...config }).charge({
    amount: "0.01",
  });
  const payments = [];
  const outcomes = new Map();
  const challenges = [];
  const ask = (headers) => handle(new Request(`${listening.url}/item`, { headers }));

  async function attempt(headers) {
    const result = await ask(headers);
    if (result.status === 402) return { receipt: { success: false }, header: {} };
    const given = (await result.withReceipt(Response.json({}))).headers;
    const header = Object.fromEntries([...given].filter(([name]) => name.startsWith("payment-")));
    const { reference } = JSON.parse(Buffer.from(header["payment-receipt"], "base64url").toString());
    return { receipt: { success: true, transaction: reference }, header };
  }

  function settle(payment) {
    const key = JSON.stringify(payment);
    if (!outcomes.has(key)) outcomes.set(key, attempt(payment));
    return outcomes.get(key);
  }

  const listening = await server(async ({ headers }, response) => {
    const demand = async () => {
      challenges.push((await ask({})).challenge);
      const challenge = challenges.at(cached ? 0 : -1).clone();
      const shown = [...challenge.headers].filter(([name]) => alsoX402 || name !== "payment-required");
      response.writeHead(402, Object.fromEntries(shown)).end(await challenge.text());
    };
    const payment = Object.fromEntries(
      Object.entries(headers).filter(([name, value]) => name === "payment-signature" || /^Payment /.test(value)),
    );
    if (Object.keys(payment).length === 0) return demand();

    const deliver = async () => {
      const { receipt, header } = await settle(payment);
      if (!receipt.success) return demand();
      response.writeHead(200, { "content-type": "application/json", ...header }).end('{"goods":true}');
    };
    const sale = { nth: payments.push(payment), response, demand, deliver, payment, settle: () => settle(payment) };
    await (paid ? paid(sale) : deliver());
  });

  const signatures = () => new Set(payments.map((payment) => JSON.stringify(payment))).size;
  return { ...listening, url: `${listening.url}/item`, payTo, payments, settle, signatures };
}
