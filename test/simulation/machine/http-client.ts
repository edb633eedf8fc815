import { send } from "../world/network.ts";
import { here } from "./here.ts";

export function createHttpClient() {
  const open = new Set();
  return {
    send: (request, options) => send(here.run, request, options, open),
    close: async () => {
      for (const cutOff of open) cutOff();
    },
  };
}
