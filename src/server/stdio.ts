import { pipeline } from "node:stream";
import { INVALID_REQUEST } from "@modelcontextprotocol/server";
import { StdioServerTransport, serveStdio } from "@modelcontextprotocol/server/stdio";
import { logFault } from "../core/log.ts";
import type { Purser } from "../purchase/purser.ts";
import { Cancellations } from "./cancellations.ts";
import { type ServerOptions, serverFactory } from "./mcp-server.ts";
import { messageLines } from "./message-lines.ts";
import { MAX_MESSAGE_BYTES, MESSAGE_TOO_LARGE, type Serving } from "./serving.ts";

export function serveOverStdio(purser: Purser, options: ServerOptions): Serving {
  const cancellations = new Cancellations();
  const createServer = serverFactory(purser, { ...options, cancellations });
  const lines = messageLines((id) => {
    const error = { code: INVALID_REQUEST, message: MESSAGE_TOO_LARGE };
    transport.send({ jsonrpc: "2.0", id, error }).catch((fault) => logFault("writing to stdout", fault));
  });
  // The transport hears of an error or an end from `lines`.
  pipeline(process.stdin, lines, () => {});
  const transport = new StdioServerTransport(lines, process.stdout, { maxBufferSize: MAX_MESSAGE_BYTES });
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
