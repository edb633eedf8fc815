import { spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { type Launch, MAIN } from "./rig.ts";

const FIRST_PAGE = ["/", "/api/state", "/api/history?days=30"];

/** Starts a console and signs in. `load` gives the milliseconds that its first page's requests take. */
export async function withConsole<T>({ env }: Launch, use: (load: () => Promise<number>) => Promise<T>): Promise<T> {
  const child = spawn(process.execPath, [MAIN, "console", "--port", "0"], { env });
  try {
    const link = await signInLink(child.stderr);
    const { origin } = link;
    const body = JSON.stringify({ link: link.hash.split("=")[1] });
    const entry = await fetch(`${origin}/sign-in`, { method: "POST", headers: { origin }, body });
    const { key } = (await entry.json()) as { key: string };
    const headers = { cookie: String(entry.headers.get("set-cookie")?.split(";")[0]), "x-purser-key": key };

    return await use(async () => {
      const start = performance.now();
      for (const path of FIRST_PAGE) {
        const response = await fetch(origin + path, { headers });
        const text = await response.text();
        if (!response.ok) throw new Error(`The console answered ${path} with ${response.status}: ${text}`);
      }
      return performance.now() - start;
    });
  } finally {
    child.kill();
  }
}

async function signInLink(stderr: NodeJS.ReadableStream): Promise<URL> {
  for await (const line of createInterface(stderr))
    if (line.startsWith("Sign in: ")) return new URL(line.slice("Sign in: ".length));
  throw new Error("The console gave no link to sign in with.");
}
