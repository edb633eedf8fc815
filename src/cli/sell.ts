import { setImmediate as nextTurn } from "node:timers/promises";
import { quoted } from "../config/bad-config.ts";
import { processEnvironment, readVariable } from "../config/variables.ts";
import { SECOND } from "../core/clock.ts";
import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { listenWith, type Place } from "../net/listen.ts";
import { MAX_DESCRIPTION_LENGTH } from "../paywall/challenge.ts";
import { type PriceList, readPriceList } from "../paywall/prices/price-list.ts";
import { readPrice } from "../paywall/prices/read-price.ts";
import { readOrigins } from "../paywall/proxy/cors.ts";
import { paywallListener } from "../paywall/proxy/paywall-server.ts";
import { readSecret } from "../paywall/proxy/secret.ts";
import { Upstream } from "../paywall/proxy/upstream.ts";
import { readBaseUrl, withoutEndSlash } from "../paywall/target.ts";
import { openTill } from "../paywall/till.ts";
import { gasPayer } from "../purchase/submit.ts";
import { interrupted } from "./interrupted.ts";
import { DONE, type Ending, tell } from "./output.ts";
import { withPurser } from "./with-purser.ts";

const DEFAULT_PORT = 8407;
/** How long stopping waits for the sales in flight. */
const DRAIN_MS = 20 * SECOND;

interface Options extends Place {
  upstream: string;
  price?: string;
  prices?: string;
  description?: string;
  payTo?: string;
  network?: string;
  publicUrl?: string;
  allowOrigin?: string[];
  secretHeader?: string;
  secretFile?: string;
}

export async function sell(options: Options): Promise<Ending> {
  const stopped = interrupted();
  const prices = pricesFrom(options);
  if (!prices.ok) return prices;
  const base = readBaseUrl(options.upstream);
  if (!base) return badUrl("--upstream");
  const announced = options.publicUrl === undefined ? undefined : readBaseUrl(options.publicUrl);
  if (options.publicUrl !== undefined && !announced) return badUrl("--public-url");
  const origins = readOrigins(options.allowOrigin);
  if (!origins.ok) return origins;
  const variable = readVariable(processEnvironment(), "PURSER_UPSTREAM_SECRET");
  const secret = readSecret(variable, options.secretFile, options.secretHeader);
  if (!secret.ok) return secret;

  return withPurser(async (purser) => {
    const opened = await openTill(purser, options);
    if (!opened.ok) return opened;
    const till = opened.value;
    const { context, network, payTo } = till;
    const upstream = new Upstream(base, secret.value, context.settings.proxy);
    const closing = new AbortController();
    const publicUrl = announced && withoutEndSlash(announced);
    const shop = { till, prices: prices.value, upstream, publicUrl, origins: origins.value };
    const listener = paywallListener({ ...shop, closing: closing.signal });
    const serving = await listenWith(listener, { host: options.host, port: options.port ?? DEFAULT_PORT });

    const money = network.realm === "main" ? "real" : "test";
    tell(`The paywall is serving ${serving.url}`, `Sales pay ${payTo}, in USDC on ${network.name} (${money} money).`);
    const advice = `Send it a little ${network.coin}, or set PURSER_FACILITATOR_URL.`;
    const gas = context.settings.facilitatorUrl ? undefined : await gasPayer(context, network, advice);
    if (gas && !gas.ok) tell(`Nothing can be settled yet. ${gas.error.message} ${gas.error.next}`);

    await stopped;
    closing.abort();
    await context.chores.finish(DRAIN_MS);
    await nextTurn();
    await serving.close();
    await upstream.close();
    return DONE;
  });
}

/** The flags stand over the file. */
function pricesFrom({ price: typed, prices: path, description }: Options): Result<PriceList> {
  if (typed === undefined && path === undefined) {
    return refuse("invalid_input", {
      message: "There is no price.",
      next: "Add --price, such as --price 0.01, or --prices with a file.",
    });
  }
  const price = typed === undefined ? undefined : readPrice(typed);
  if (price && !price.ok) {
    const next = "Write it as 0.01. A shell takes $0.01 for a variable, unless it is in single quotes.";
    return refuse("invalid_input", { message: `--price ${quoted(typed ?? "")} ${price.why}.`, next });
  }
  if (description && description.length > MAX_DESCRIPTION_LENGTH) {
    return refuse("invalid_input", {
      message: `--description is over ${MAX_DESCRIPTION_LENGTH} characters.`,
      next: "Shorten it.",
    });
  }
  const list = path === undefined ? accept<PriceList>({ routes: [] }) : readPriceList(path);
  if (!list.ok) return list;
  return accept({
    ...list.value,
    price: price?.money ?? list.value.price,
    description: description ?? list.value.description,
  });
}

function badUrl(flag: string): Refusal {
  return refuse("invalid_input", {
    message: `${flag} must start with http:// or https://, and have no password, query or fragment.`,
    next: "A credential for the upstream goes in PURSER_UPSTREAM_SECRET.",
  });
}
