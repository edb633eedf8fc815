import { isObject, type JsonObject } from "../core/json.ts";
import { findNetwork } from "../core/networks.ts";
import { whyNotPayee } from "../wallet/addresses.ts";
import { cleanLine, listOf } from "./clean.ts";
import { type Findings, problem } from "./problem.ts";

const MAX_NETWORKS = 20;
const MAX_NETWORK_LENGTH = 64;
const MAX_ADDRESS_LENGTH = 100;
const NOT_EVM = /^(?:stellar|solana)/i;

export interface Payee {
  network: string;
  /** Empty if the manifest gives none. */
  payTo: string;
}

/** Both forms: a payee for each network, or a list of names that share `payTo` and `payToEvm`. */
export function readPayees(payment: JsonObject, { errors, warnings }: Findings): Payee[] {
  return listOf(payment.networks ?? payment.network)
    .slice(0, MAX_NETWORKS)
    .flatMap((item, index) => {
      const field = `payment.networks[${index}]`;
      const own = isObject(item) ? item : { network: item };
      const name = cleanLine(own.network, MAX_NETWORK_LENGTH);
      if (!name) {
        errors.push(problem(`${field}.network`, "REQUIRED", "is missing"));
        return [];
      }
      const shared = NOT_EVM.test(name) ? payment.payTo : payment.payToEvm || payment.payTo;
      const payTo = cleanLine(own.payTo ?? shared, MAX_ADDRESS_LENGTH) ?? "";
      const network = findNetwork(name);
      const why = network && whyNotPayee(payTo, network);
      if (!payTo) errors.push(problem(`${field}.payTo`, "REQUIRED", "is missing"));
      else if (why) errors.push(problem(`${field}.payTo`, "INVALID_FORMAT", why));
      if (!network) warnings.push(problem(field, "INVALID_ENUM", "is not a network that Purser pays on"));
      return [{ network: network?.name ?? name, payTo }];
    });
}

export function isUsable({ network: name, payTo }: Payee): boolean {
  const network = findNetwork(name);
  return network !== undefined && whyNotPayee(payTo, network) === undefined;
}
