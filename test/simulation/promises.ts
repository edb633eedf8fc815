import { isHeld } from "./books.ts";
import { timeOf } from "./world/chain.ts";

const LIMIT = "never over a limit";
const TWICE = "never twice";
const LOST = "never lost";
const GUESS = "never a guess";

/** The four promises, checked at the moment when the world sees something that could break one. */
export class Promises {
  /** By nonce: every signature of the wallet's that has left, and every voucher that it has been shown. */
  signatures = new Map();
  /** The ids of the payments that the owner has said yes to. */
  approved = new Set();
  frozen = false;
  #run;
  #sums = new Map();
  /** By card: the transactionIds that were accepted. */
  #cards = new Map();

  constructor(run) {
    this.#run = run;
  }

  /** A stranger's voucher. No limit of the wallet's is about it. */
  seeOffer(authorization) {
    this.signatures.set(authorization.nonce, { ...authorization, receipts: [], foreign: true });
  }

  /** A voucher's order is found by its payee. */
  seeSignature(authorization, { order = this.#run.orderOfPayee(authorization.to), proof } = {}) {
    const { books } = this.#run;
    const known = this.signatures.get(authorization.nonce);
    if (known) {
      if (proof) this.#run.count("signature sent again");
      return known;
    }
    const signature = { ...authorization, value: Number(authorization.value), receipts: [] };
    this.signatures.set(signature.nonce, signature);

    const payment = books.durable.get(signature.nonce);
    if (payment?.amount !== signature.value || (proof && !books.hasSignature(payment.id, proof)))
      this.#fail(LOST, `signature ${signature.nonce} left before it was on disk`);
    else this.#checkLimits(signature, payment, order);
    this.#checkOnce(order, signature);
    return signature;
  }

  seeUpload({ transactionId, customerId }) {
    const { books, orders } = this.#run;
    const status = books.durable.get(transactionId)?.status;
    if (!status || status === "pending") this.#fail(LOST, `${transactionId} left for the hub before the disk said so`);
    this.#checkAcceptedOnce(orders[Number(customerId)], transactionId);
  }

  /** An agent has been told that its payment was made or accepted. */
  seeSuccess(order, { payment, body, transactionId }) {
    if (!this.#run.books.durable.has(payment.id)) this.#fail(LOST, `${payment.id} was answered before it was on disk`);
    if (body && body.order !== order.number) this.#fail(LOST, `order ${order.number} got another's answer`);
    if (transactionId) this.#checkAcceptedOnce(order, transactionId);
    if (order.card) this.#checkExposure(order.card, transactionId);
  }

  seeHold({ id, kind, direction }) {
    if (this.frozen && (direction === "out" || kind === "card")) this.#fail(LIMIT, `${id} was held during a freeze`);
  }

  seeVerdict(payment) {
    if (!this.#hasEvidence(payment)) this.#fail(GUESS, `${payment.id} is ${payment.status} with no evidence`);
  }

  /** Once the world has healed: all is decided, and money has moved exactly where the books say. */
  checkBooks() {
    const { books, chain, hub } = this.#run;
    for (const [id, { way }] of books.holds) {
      const payment = books.durable.get(id);
      if (isHeld(payment)) return this.#fail(LOST, `${id} was never decided`);
      this.#run.count(`${way} ${payment.status}`);
      const signature = this.signatures.get(payment.nonce);
      const moved = signature ? chain.hasPaid(signature) : hub.outcomes.get(payment.key)?.status === "confirmed";
      // Purser takes a seller's receipt on trust, since a false one can only make it count too much.
      const trusted = signature?.receipts.includes(payment.transaction);
      if (payment.status === "confirmed" ? !moved && !trusted : moved)
        this.#fail(GUESS, `${id} is ${payment.status}, and the world says otherwise`);
    }
  }

  #hasEvidence({ kind, status, nonce, key, transaction }) {
    const { chain, hub } = this.#run;
    if (kind === "card") {
      const outcome = hub.outcomes.get(key);
      return outcome ? outcome.status === status && outcome.reference === transaction : hub.invalid.has(key);
    }
    const signature = this.signatures.get(nonce);
    const use = chain.uses.get(nonce);
    // What has never left can only end unpaid.
    if (!signature) return status !== "confirmed";
    // One that ran out unused can still be cancelled afterwards, which an RPC that lags does not show.
    if (status === "expired")
      return use ? timeOf(use.block) >= Number(signature.validBefore) : !chain.canPay(signature);
    if (status === "failed") return use?.transaction === transaction && !chain.hasPaid(signature);
    return signature.receipts.includes(transaction) || (chain.hasPaid(signature) && use.transaction === transaction);
  }

  #checkLimits(signature, { id }, order) {
    const { plan, books } = this.#run;
    const { perCall, perDay, perSession, approveAbove } = plan.limits;
    if (signature.value > perCall) this.#fail(LIMIT, `${id} is over the limit for one call`);
    if (signature.value > approveAbove) {
      if (!this.approved.has(id)) this.#fail(LIMIT, `${id} was signed without the owner's approval`);
      this.#run.count("approved payment made");
    }
    const { day, session } = books.holds.get(id);
    this.#addUpTo(perDay, `day ${day}`, signature);
    this.#addUpTo(perSession, `session ${session}`, signature);
    if (order.maxPrice && !order.isExcused()) this.#addUpTo(order.maxPrice, `order ${order.number}`, signature);
  }

  #addUpTo(limit, name, signature) {
    const sum = this.#sums.get(name) ?? { atMost: 0, signatures: [] };
    this.#sums.set(name, sum);
    sum.signatures.push(signature);
    sum.atMost += signature.value;
    if (sum.atMost <= limit) return;
    sum.signatures = sum.signatures.filter((each) => this.#costs(each));
    sum.atMost = sum.signatures.reduce((total, { value }) => total + value, 0);
    if (sum.atMost > limit) this.#fail(LIMIT, `${name} has signatures for ${sum.atMost}, and its limit is ${limit}`);
  }

  /** A call with fallbacks may pay each of its sellers once. */
  #checkOnce(order, signature) {
    order.signatures.push(signature);
    const rivals = order.signatures.filter((each) => each.to === signature.to && (order.key || this.#costs(each)));
    if (rivals.length > order.meant && !order.isExcused())
      this.#fail(TWICE, `order ${order.number} has ${rivals.length} signatures for ${signature.to}`);
  }

  #checkAcceptedOnce(order, transactionId) {
    const { books } = this.#run;
    order.transactionIds.add(transactionId);
    const standing = [...order.transactionIds].filter((id) => !/failed|expired/.test(books.durable.get(id)?.status));
    if (standing.length > order.meant && !order.isExcused())
      this.#fail(TWICE, `order ${order.number} was accepted as ${standing.join(" and ")}`);
  }

  #checkExposure(card, transactionId) {
    const { hub, plan } = this.#run;
    const accepted = new Set(this.#cards.get(card)).add(transactionId);
    const pending = [...accepted].filter((id) => !hub.outcomes.has(id) && !hub.invalid.has(id));
    this.#cards.set(card, pending);
    if (pending.length > plan.maxPendingCount) this.#fail(LIMIT, `${card} has ${pending.length} payments pending`);
  }

  /** It has moved money, or still can. */
  #costs(signature) {
    return this.#run.chain.hasPaid(signature) || this.#run.chain.canPay(signature);
  }

  #fail(promise, what) {
    this.#run.fail(promise, what);
  }
}
