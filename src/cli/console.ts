import { isIPv6 } from "node:net";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { processEnvironment } from "../config/variables.ts";
import { startConsole } from "../console/console.ts";
import { issueLink, LINK_LASTS_MS } from "../console/links.ts";
import { MINUTE } from "../core/clock.ts";
import { refuse } from "../core/errors.ts";
import type { Place } from "../net/listen.ts";
import { interrupted } from "./interrupted.ts";
import { DONE, type Ending, print, tell } from "./output.ts";
import { withLedger } from "./with-purser.ts";

const LOOPBACK = "127.0.0.1";
const DEFAULT_PORT = 8404;
const ONCE = `It works once, within ${LINK_LASTS_MS / MINUTE} minutes.`;

export function serveConsole({ host = LOOPBACK, port = DEFAULT_PORT }: Place): Promise<Ending> {
  const stopped = interrupted();
  return withLedger(async (purser) => {
    const pageFolder = join(dirname(fileURLToPath(import.meta.url)), "console");
    const serving = await startConsole({ purser, environment: processEnvironment() }, { host, port, pageFolder });
    if (!serving.ok) return serving;
    const taken = Number(new URL(serving.value.url).port || 80);
    const origin = originOf(host, taken);
    const again = `purser console --link${taken === DEFAULT_PORT ? "" : ` --port ${taken}`}`;

    tell(`The console is serving ${origin}`);
    // Where there is a password, the output is likely a container's log, which others read.
    if (serving.value.hasPassword) tell("Sign in with PURSER_CONSOLE_PASSWORD.");
    else tell(`Sign in: ${issueLink(purser.home, origin, purser.clock())}`, `${ONCE} \`${again}\` prints another.`);
    if (![LOOPBACK, "::1", "localhost"].includes(host))
      tell("This is plain HTTP. Beyond a network that you trust, put a proxy with TLS in front of it.");
    await stopped;
    await serving.value.close();
    return DONE;
  });
}

export function printLink({ host = LOOPBACK, port = DEFAULT_PORT }: Place): Promise<Ending> {
  return withLedger(async ({ home, clock }) => {
    if (port === 0)
      return refuse("invalid_input", { message: "A link cannot lead to port 0.", next: "Give the console's port." });
    print(issueLink(home, originOf(host, port), clock()));
    tell(ONCE);
    return DONE;
  });
}

function originOf(host: string, port: number): string {
  const name = host === "0.0.0.0" || host === "::" ? LOOPBACK : host;
  return `http://${isIPv6(name) ? `[${name}]` : name}:${port}`;
}
