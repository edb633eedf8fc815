import { StdioServerTransport, serveStdio } from "@modelcontextprotocol/server/stdio";
import { logFault } from "../core/log.ts";
import type { Purser } from "../purchase/purser.ts";
import { Cancellations } from "./cancellations.ts";
import { type ServerOptions, serverFactory } from "./mcp-server.ts";
import { MAX_MESSAGE_BYTES, type Serving } from "./serving.ts";

export function serveOverStdio(purser: Purser, options: ServerOptions): Serving {
  const cancellations = new Cancellations();
  const createServer = serverFactory(purser, { ...options, cancellations });
  const transport = new StdioServerTransport(process.stdin, process.stdout, { maxBufferSize: MAX_MESSAGE_BYTES });
  const handle = serveStdio(({ era }) => createServer({ era }), {
    transport,
    // The error of a line that is not JSON quotes the line.
    onerror: (error) => logFault("reading stdin", error instanceof SyntaxError ? "a line is not JSON" : error),
  });

  // The SDK drops a cancellation for a call that has been answered.
  const sdkListener = transport.onmessage;
  transport.onmessage = (message) => {
    if ("method" in message && message.method === "notifications/cancelled") {
      cancellations.cancel({ requestId: message.params?.requestId });
    }
    sdkListener?.(message);
  };

  const ended = new Promise<void>((resolve) => {
    const sdkHandler = transport.onclose;
    transport.onclose = () => {
      sdkHandler?.();
      resolve();
    };
  });
  return { ended, close: () => handle.close() };
}
