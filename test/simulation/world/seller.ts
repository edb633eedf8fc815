import { MINUTE } from "../../../src/core/clock.ts";
import { BASE_SEPOLIA } from "../../../src/core/networks.ts";
import { CENT } from "../plan.ts";
import { json } from "./network.ts";

const base64 = (value) => Buffer.from(JSON.stringify(value)).toString("base64");

/** Sells each order of the run, at /<its number>, over x402. */
export class Seller {
  #run;
  #payTo;
  #window;
  /** Most sellers take a signature only once. */
  #servesAgain;

  constructor(run, number) {
    this.#run = run;
    this.host = `seller${number}.example`;
    this.#payTo = `0x${String(number + 1).repeat(40)}`;
    this.#window = run.random.pick([6, 60, 60, 900]);
    this.#servesAgain = run.random.chance(0.5);
  }

  receive({ url, headers }) {
    const run = this.#run;
    const order = run.orders[Number(url.pathname.slice(1))];
    const header = headers["payment-signature"];
    if (!header) return () => (run.strikes("seller is down") ? json(503, {}) : this.#demand(order));
    const { authorization, signature } = JSON.parse(Buffer.from(header, "base64")).payload;
    const seen = run.promises.seeSignature(authorization, { order, proof: signature });
    return () => this.#sell(order, seen);
  }

  #demand(order) {
    const { random } = this.#run;
    const price = this.#run.strikes("seller changes its price") ? random.between(1, 12) * CENT : order.price;
    const { id: network, usdc } = BASE_SEPOLIA;
    const terms = { amount: String(price), payTo: this.#payTo, maxTimeoutSeconds: this.#window };
    const accepts = [{ scheme: "exact", network, asset: usdc.address, extra: usdc.domain, ...terms }];
    return json(402, {}, { "payment-required": base64({ x402Version: 2, accepts }) });
  }

  #sell(order, signature) {
    const run = this.#run;
    const { chain, timeline, random } = run;
    if (run.strikes("seller keeps the signature")) return json(500, {});
    if (run.strikes("seller gives a false receipt")) return this.#deliver(order, signature, run.newHash());
    if (run.strikes("seller refuses, and settles late")) {
      const untilEnd = signature.validBefore * 1000 - timeline.now;
      const delay = random.pick([random.between(0, MINUTE), Math.min(untilEnd - random.between(0, 5000), 15 * MINUTE)]);
      timeline.after(delay, undefined, () => chain.settle(signature));
      return this.#refuse(order);
    }
    const use = chain.settle(signature) ?? (this.#servesAgain && chain.uses.get(signature.nonce));
    if (!use || run.strikes("seller refuses, and settles")) return this.#refuse(order);
    return this.#deliver(order, signature, run.strikes("seller gives no receipt") ? undefined : use.transaction);
  }

  #refuse(order) {
    const response = this.#demand(order);
    response.headers["payment-response"] = base64({ success: false, transaction: this.#run.newHash() });
    return response;
  }

  #deliver(order, signature, transaction) {
    const goods = order.hasFallbacks && this.#run.strikes("seller leaves out a field") ? undefined : true;
    if (!transaction) return json(200, { order: order.number, goods });
    signature.receipts.push(transaction);
    const receipt = { success: true, transaction, network: BASE_SEPOLIA.id, payer: signature.from };
    return json(200, { order: order.number, goods }, { "payment-response": base64(receipt) });
  }
}
