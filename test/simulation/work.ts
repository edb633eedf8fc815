import { MINUTE, SECOND } from "../../src/core/clock.ts";
import { usdc } from "../../src/core/money.ts";
import { BASE_SEPOLIA } from "../../src/core/networks.ts";
import { cancelVoucher } from "../../src/offline/vouchers/cancel-voucher.ts";
import { EVM_FORM } from "../../src/offline/vouchers/evm-form.ts";
import { writeVoucher } from "../../src/offline/vouchers/voucher-text.ts";
import { catchUp } from "../../src/purchase/upkeep.ts";
import { EVM_KEYRING } from "../../src/wallet/evm/account.ts";
import { Order } from "./order.ts";
import { CENT } from "./plan.ts";

export const WALLET_KEY = `0x${"11".repeat(32)}`;
const WALLET = EVM_KEYRING.account(WALLET_KEY).address;
const STRANGERS = ["22", "33", "44"].map((byte) => EVM_KEYRING.account(`0x${byte.repeat(32)}`));

export const inUsdc = (units) => (units / 1e6).toFixed(6);
const urlOf = (seller, order) => `https://${seller.host}/${order.number}`;

function authorizationIn(voucher) {
  const [, , from, to, amount, validBefore, tail] = voucher.split(":");
  const nonce = `0x${Buffer.from(tail, "base64url").toString("hex", 0, 32)}`;
  return { from, to, value: Math.round(amount * 1e6), validBefore, nonce };
}

/** All that agents, payers, payees and the owner do. The plan says how often. */
export const WORK = {
  buy(run) {
    const order = new Order(run);
    return order.place("use_paid_endpoint", {
      url: urlOf(run.random.pick(run.sellers), order),
      idempotencyKey: order.key,
    });
  },

  buyWithFallbacks(run) {
    const order = Object.assign(new Order(run), { hasFallbacks: true });
    order.maxPrice = order.price * run.random.between(1, 3);
    const [url, ...fallbackUrls] = run.sellers.map((seller) => urlOf(seller, order));
    const maxPrice = inUsdc(order.maxPrice);
    const args = { url, fallbackUrls, maxPrice, expectedFields: ["goods"], idempotencyKey: order.key };
    return order.place("use_paid_endpoint", args);
  },

  deferCall(run) {
    const { random } = run;
    const order = new Order(run);
    order.maxPrice = Math.max(CENT, order.price + random.between(-1, 3) * CENT);
    return order.place("pay_offline", {
      url: urlOf(random.pick(run.sellers), order),
      amount: inUsdc(order.maxPrice),
      transactionId: order.key,
      validForHours: random.pick([0.0002, 1]),
    });
  },

  async issueVoucher(run) {
    const { random, timeline, chain, promises } = run;
    const order = new Order(run);
    order.onSuccess = ({ voucher }) => {
      const signature = promises.seeSignature(authorizationIn(voucher));
      if (random.chance(0.4)) timeline.after(random.between(0, MINUTE), undefined, () => chain.settle(signature));
    };
    const reply = await order.place("pay_offline", {
      payTo: run.payeeOf(order),
      amount: inUsdc(order.price),
      transactionId: order.key,
      validForHours: random.pick([0.002, 1]),
    });
    if (reply?.accepted && random.chance(0.4))
      await run.processAt(run.anySeat()).command((context) => cancelVoucher(context, reply.payment.id));
    else if (random.chance(0.5)) await WORK.sync(run);
  },

  async acceptVoucher(run) {
    const { random, timeline, chain } = run;
    const order = new Order(run);
    const terms = { network: BASE_SEPOLIA, payTo: WALLET, amount: usdc(BigInt(order.price)), validForSeconds: 330 };
    const voucher = writeVoucher((await EVM_FORM.issue(random.pick(STRANGERS), terms)).fields);
    const authorization = authorizationIn(voucher);
    run.promises.seeOffer(authorization);
    if (run.strikes("payer spends a voucher elsewhere")) {
      const elsewhere = { ...authorization, to: authorization.from };
      timeline.after(random.between(0, SECOND), undefined, () => chain.settle(elsewhere));
    }
    await order.place("accept_offline", { voucher, transactionId: order.key });
    if (random.chance(0.3)) await order.place("accept_offline", { voucher });
    if (random.chance(0.5)) await WORK.sync(run);
  },

  takeCard(run) {
    const order = Object.assign(new Order(run), { card: `tok_${run.random.between(1, 4)}` });
    return order.place("pay_offline", {
      cardToken: order.card,
      amount: String(order.price / CENT),
      customerId: String(order.number),
      transactionId: order.key,
    });
  },

  sync: (run) => run.processAt(run.anySeat()).call("sync_queue", {}),
  catchUp: (run) => run.processAt(run.anySeat()).command(catchUp),
  freeze: (run) => run.owner.freeze(),
  restart: (run) => run.processAt(run.anySeat()).stop(),
};
