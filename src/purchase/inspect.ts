import * as z from "zod";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { isObject } from "../core/json.ts";
import { formatMoney } from "../core/money.ts";
import { oneLine } from "../core/text.ts";
import type { Challenge } from "../protocols/x402/challenge.ts";
import { describedInput } from "../protocols/x402/input.ts";
import { needsApproval } from "../spending/approvals/payments.ts";
import { checkRules } from "../spending/rules/check-rules.ts";
import { ask } from "./ask.ts";
import type { Caller } from "./caller.ts";
import { missingInput } from "./check-input.ts";
import { type Choice, chooseOffer } from "./choose-offer.ts";
import { offersFor, offerView, shortlist, viewOfOffer } from "./offers.ts";
import type { Context } from "./purser.ts";
import { buildRequest, type RequestInput } from "./request.ts";
import { sellerView } from "./seller-record.ts";

const MAX_INPUT_LENGTH = 8000;
const MAX_DESCRIPTION_LENGTH = 500;

/** Hosts run a read-only tool without asking. POST is allowed, since most sellers name a price for nothing else. */
const CHANGES_THINGS = ["PUT", "PATCH", "DELETE"];

const NOT_A_LOOK = refuse("invalid_input", {
  message: "An inspection sends no PUT, PATCH or DELETE, since an API that is free would carry it out.",
  next: "Nothing was sent. A call with a maximum price of 0 sends it, names any price, and pays nothing.",
});

export const inspectionView = z.object({
  price: z.string().nullable(),
  free: z.boolean(),
  wouldPay: z.boolean(),
  whyNot: z.object({ code: z.string(), message: z.string(), next: z.string() }).optional(),
  offers: z.array(offerView),
  description: z.string().optional(),
  input: z.looseObject({}).optional(),
  missingInput: z.array(z.string()).optional(),
  method: z.string(),
  seller: sellerView.optional(),
});

export type Inspection = z.infer<typeof inspectionView>;

/** What `purchase` would do with this request now. Nothing is signed, held or recorded. */
export async function inspect(context: Context, input: RequestInput, caller: Caller): Promise<Result<Inspection>> {
  const request = buildRequest(input);
  if (!request.ok) return request;
  if (CHANGES_THINGS.includes(request.value.method)) return NOT_A_LOOK;
  const asked = await ask(context, request.value, caller);
  if (!asked.ok) return asked;
  const { origin } = request.value.url;
  const known = {
    method: asked.value.route.method,
    seller: (await context.sellers.read(context.scope.realm, [origin])).get(origin),
  };
  if (asked.value.free) return accept({ ...known, price: "0.00", free: true, wouldPay: false, offers: [] });

  const { challenge, route } = asked.value;
  const missing = missingInput(challenge, request.value, route);
  const accounts = await context.wallet.accounts();
  const keys = accounts.ok ? accounts.value : new Map();
  const offers = shortlist(challenge, context.network, keys);
  const choice = offers.ok ? await chooseOffer(context, offers.value) : offers;
  const refusal = choice.ok
    ? await wouldRefuse(context, choice.value, { url: request.value.url.href, sellerUrl: route.url })
    : choice;
  const priced = choice.ok ? choice.value.offer : offers.ok ? offers.value[0] : undefined;
  const described = describedInput(challenge);
  return accept({
    ...known,
    missingInput: missing.length > 0 ? missing : undefined,
    price: priced ? formatMoney(priced.terms.amount) : null,
    free: false,
    wouldPay: !refusal,
    whyNot: refusal?.error,
    offers: offersFor(challenge, context.network, keys).map(viewOfOffer),
    description: descriptionOf(challenge),
    input: [described, { ...described, schema: undefined }].find(
      (form) => described && JSON.stringify(form).length <= MAX_INPUT_LENGTH,
    ),
  });
}

async function wouldRefuse(
  context: Context,
  { offer, obstacle }: Choice,
  where: Record<"url" | "sellerUrl", string>,
): Promise<Refusal | undefined> {
  const { store, scope, session, settings, clock } = context;
  const { amount, network, payTo } = offer.terms;
  const spend = { ...scope, ...where, session, amount, network: network.id, payTo, createdAt: clock() };
  const refusal = (await store.read((db) => checkRules(db, spend, settings))) ?? obstacle;
  const { approveAbove } = settings.limits;
  if (refusal || !needsApproval(amount, approveAbove)) return refusal;
  return refuse("approval_required", {
    message: `Above ${formatMoney(approveAbove)} USDC the owner must approve.`,
    next: "Making the call asks the owner, or pays if the owner has already approved it.",
  });
}

function descriptionOf(challenge: Challenge): string | undefined {
  const text = [challenge.resource, ...challenge.offers]
    .map((part) => (isObject(part) ? part.description : undefined))
    .find((description) => typeof description === "string" && description);
  return typeof text === "string" ? oneLine(text, MAX_DESCRIPTION_LENGTH) : undefined;
}
