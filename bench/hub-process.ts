import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import type { Readable } from "node:stream";
import type { HubAccess } from "../src/sandbox/hub-payments.ts";
import { MAIN, type Rig } from "./rig.ts";

/** A new `purser hub`, with no processor, in a process of its own. */
export async function withHub<T>(rig: Rig, use: (hub: HubAccess) => Promise<T>): Promise<T> {
  const key = randomUUID();
  const env = { ...(await rig.newPurser()).env, PURSER_HUB_KEY: key };
  const child = spawn(process.execPath, [MAIN, "hub", "--port", "0"], { env, stdio: ["ignore", "ignore", "pipe"] });
  const ended = once(child, "close");
  try {
    return await use({ url: await announcedUrl(child.stderr), key });
  } finally {
    child.kill();
    await ended;
  }
}

function announcedUrl(stderr: Readable): Promise<string> {
  return new Promise((resolve, reject) => {
    let said = "";
    stderr.setEncoding("utf8").on("data", (text: string) => {
      said += text;
      const url = said.match(/serving (\S+)\n/)?.[1];
      if (url) resolve(url);
    });
    stderr.on("end", () => reject(new Error(`The hub did not start: ${said}`)));
  });
}
