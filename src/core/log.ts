import { maskSecrets, messageOf } from "./errors.ts";
import { lazily } from "./waiting.ts";

// Only faults are logged. The ledger is the record, and a host that never reads stderr would block a chatty server.
const logger = lazily(async () => {
  const { default: pino } = await import("pino");
  const options = { name: "purser", base: { pid: process.pid }, timestamp: pino.stdTimeFunctions.isoTime };
  return { log: pino(options, process.stderr) };
});

export function logFault(doing: string, error: unknown): void {
  const cause = maskSecrets((error instanceof Error && error.stack) || messageOf(error));
  void logger().then(({ log }) => log.error({ cause }, `failed while ${doing}`));
}
