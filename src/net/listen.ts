import { createServer, type RequestListener } from "node:http";
import { type AddressInfo, isIPv6 } from "node:net";
import { getRequestListener } from "@hono/node-server";
import { Fault, systemCode } from "../core/errors.ts";

export interface Place {
  host?: string;
  /** 0, or none, takes a free port. */
  port?: number;
}

export interface Listening {
  url: string;
  close(): Promise<void>;
}

export function listen(fetch: Parameters<typeof getRequestListener>[0], place: Place = {}): Promise<Listening> {
  const handle = getRequestListener(fetch, { overrideGlobalObjects: false });
  return listenWith((request, response) => {
    // A body that was opened and then refused keeps the socket paused. Hono could not drain it, and would cut the
    // connection half a second later, under the client's next request.
    response.once("finish", () => request.removeAllListeners("data"));
    void handle(request, response);
  }, place);
}

export async function listenWith(
  handler: RequestListener,
  { host = "127.0.0.1", port = 0 }: Place = {},
): Promise<Listening> {
  const server = createServer(handler);
  await new Promise<void>((resolve, reject) => {
    server.once("error", (error) => {
      const why =
        systemCode(error) === "EADDRINUSE" ? "another program is using it" : (systemCode(error) ?? error.message);
      const message = `Cannot listen on ${host}, port ${port}: ${why}.`;
      reject(new Fault("bad_config", { message, next: "Choose another with --port or --host." }, error));
    });
    server.listen(port, host, resolve);
  });

  return {
    url: `http://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
