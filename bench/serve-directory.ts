import { type Listening, listen } from "../src/net/listen.ts";
import { directoryPage } from "../src/sandbox/directory.ts";

export function serveDirectory(total: number, rowAt: (n: number) => unknown): Promise<Listening> {
  return listen((request) => Response.json(directoryPage(total, rowAt, new URL(request.url).searchParams)));
}

/** Every directory is named, so that no default host is contacted. */
export function onlyDirectory(url: string): Record<string, string> {
  return { PURSER_BAZAAR_URLS: url, PURSER_X402_LIST_URL: "off", REGISTRY_URL: "off" };
}
