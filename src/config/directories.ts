import { accept, type Result } from "../core/errors.ts";
import { badVariable } from "./bad-config.ts";
import { typedValue } from "./typed-value.ts";
import type { Variables } from "./variables.ts";

/** Where listings come from. One that is `off` is absent. */
export interface Directories {
  bazaars: URL[];
  x402List?: URL;
  registry?: URL;
}

const MAX_BAZAARS = 20;

const DEFAULTS = {
  PURSER_BAZAAR_URLS: "https://api.cdp.coinbase.com/platform/v2/x402, https://facilitator.payai.network",
  PURSER_X402_LIST_URL: "https://x402-list.com/api/v1",
  REGISTRY_URL: "https://api.402.md",
};

/** Other programs use the name REGISTRY_URL too, so it is read only where skills need it. */
export function readDirectories(variables: Variables, withRegistry: boolean): Result<Directories> {
  const bazaars = readUrls(variables, "PURSER_BAZAAR_URLS", MAX_BAZAARS);
  if (!bazaars.ok) return bazaars;
  const x402List = readUrls(variables, "PURSER_X402_LIST_URL", 1);
  if (!x402List.ok) return x402List;
  const registry = withRegistry ? readUrls(variables, "REGISTRY_URL", 1) : accept([]);
  return registry.ok
    ? accept({ bazaars: bazaars.value, x402List: x402List.value[0], registry: registry.value[0] })
    : registry;
}

function readUrls(variables: Variables, name: keyof typeof DEFAULTS, most: number): Result<URL[]> {
  const typed = variables.get(name) ?? DEFAULTS[name];
  if (/^off$/i.test(typed)) return accept([]);
  const texts = [
    ...new Set(
      typed
        .replace(/^\[(.*)\]$/s, "$1")
        .split(/[\s,;]+/)
        .flatMap((piece) => typedValue(piece) ?? []),
    ),
  ];
  if (texts.length > most) return badVariable(`${name} has ${texts.length} URLs, and takes ${most} at most.`);
  // No value is quoted back: it may hold a key.
  return texts.every((text) => /^https?:\/\//i.test(text) && URL.canParse(text))
    ? accept(texts.map((text) => new URL(text)))
    : badVariable(`${name} must be \`off\`, or start each URL with http:// or https://.`);
}
