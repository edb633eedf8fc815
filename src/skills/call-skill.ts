import type * as z from "zod";
import { accept, type Result } from "../core/errors.ts";
import type { Caller } from "../purchase/caller.ts";
import { presentPurchase, type WithImage } from "../purchase/present.ts";
import { type PurchaseInput, purchase } from "../purchase/purchase.ts";
import type { Context } from "../purchase/purser.ts";
import { chooseEndpoint } from "./choose-endpoint.ts";
import { loadSkill } from "./load-skill.ts";
import { isUsable } from "./payees.ts";
import { badManifest } from "./problem.ts";
import { skillRequest } from "./skill-request.ts";
import type { skillAnswerView } from "./views.ts";

interface SkillCall
  extends Pick<PurchaseInput, "method" | "headers" | "body" | "maxPrice" | "idempotencyKey" | "checkInput"> {
  skill: string;
  endpoint?: string;
}

/** Turns a manifest's endpoint into a purchase that is held to the manifest's price and payees. */
export async function callSkill(
  context: Context,
  call: SkillCall,
  caller: Caller,
): Promise<Result<z.infer<typeof skillAnswerView> & WithImage>> {
  const skill = await loadSkill(context, call.skill, caller);
  if (!skill.ok) return skill;
  const choice = chooseEndpoint(skill.value, call);
  if (!choice.ok) return choice;
  const { name, baseUrl, payees, quotable } = skill.value;
  const { endpoint, method } = choice.value;
  const flaw = skill.value.flaw ?? endpoint.flaw;
  if (flaw || !baseUrl) return badManifest(`The manifest cannot be used: ${flaw?.message}`);

  const request = skillRequest({ ...choice.value, baseUrl, quotable }, call);
  if (!request.ok) return request;
  const { maxPrice, idempotencyKey, checkInput } = call;
  // An empty list pays nobody, where no list would pay anybody.
  const promised = { price: endpoint.price, payees: payees.filter(isUsable) };
  const bought = await purchase(context, { ...request.value, maxPrice, idempotencyKey, checkInput, promised }, caller);
  if (!bought.ok) return bought;
  const answer = await presentPurchase(context, bought.value, { reader: "model" });
  return accept({ skill: name, endpoint: endpoint.shown.path, method, ...answer });
}
