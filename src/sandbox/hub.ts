import { randomBytes } from "node:crypto";
import { Fault } from "../core/errors.ts";
import { startHub } from "../hub/hub.ts";
import type { Listening } from "../net/listen.ts";
import { createPurser } from "../purchase/purser.ts";
import type { HubAccess } from "./hub-payments.ts";

const KEY_BYTES = 16;

export type SandboxHub = HubAccess & Listening;

/** The real hub with no processor, so it records card payments and charges nobody. */
export async function startSandboxHub(home: string): Promise<SandboxHub> {
  const key = `sandbox-${randomBytes(KEY_BYTES).toString("hex")}`;
  const purser = createPurser({ environment: { PURSER_HOME: home, PURSER_HUB_KEY: key }, local: true });
  const context = purser.context();
  const hub = context.ok ? await startHub(context.value, {}) : context;
  if (!hub.ok) {
    await purser.close();
    throw new Fault(hub.error.code, hub.error);
  }
  return { url: hub.value.url, key, close: () => hub.value.close().finally(purser.close) };
}
