import { request } from "undici";
import { onTestFinished } from "vitest";
import { startConsole } from "../../src/console/console.ts";
import { issueLink } from "../../src/console/links.ts";
import { createPurser } from "../../src/purchase/purser.ts";

export async function tryConsole(environment, clock = Date.now) {
  const purser = createPurser({ environment, local: true, clock });
  const options = { host: "127.0.0.1", port: 0, pageFolder: "src/console/page" };
  const started = await startConsole({ purser, environment }, options);
  onTestFinished(async () => {
    await started.value?.close();
    await purser.close();
  });
  return { purser, started };
}

/** A console in this process, and calls to it as its page makes them once it has signed in. */
export async function consoleHere(environment, clock = Date.now) {
  const { purser, started } = await tryConsole(environment, clock);
  const { url } = started.value;
  async function send(path, body, headers = {}) {
    const options = body === undefined ? { headers } : { method: "POST", headers: { origin: url, ...headers } };
    const response = await request(url + path, {
      ...options,
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    const text = await response.body.text();
    return { status: response.statusCode, headers: response.headers, ...(text.startsWith("{") && JSON.parse(text)) };
  }
  const newLink = () => issueLink(purser.home, url, clock()).split("=")[1];
  const entry = await send("/sign-in", { link: newLink() });
  const pass = { cookie: entry.headers["set-cookie"].split(";")[0], "x-purser-key": entry.key };
  const call = (name, body, headers) => send(`/api/${name}`, body, { ...pass, ...headers });
  return { purser, url, send, newLink, entry, pass, call };
}
