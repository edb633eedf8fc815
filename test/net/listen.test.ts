import { Hono } from "hono";
import { bodyLimit } from "hono/body-limit";
import { Client } from "undici";
import { expect, onTestFinished, test } from "vitest";
import { listen } from "../../src/net/listen.ts";

test.each([
  ["with a length", (text) => text],
  ["in chunks", (text) => text.match(/.{1000}/g).values()],
])("after a refused body %s, the same connection serves the next request", async (_how, bodyOf) => {
  const app = new Hono().use(bodyLimit({ maxSize: 1000 })).post("/", async (c) => c.text(await c.req.text()));
  const server = await listen(app.fetch);
  const client = new Client(server.url);
  onTestFinished(() => client.destroy().then(server.close));
  let connections = 0;
  client.on("connect", () => connections++);
  const post = async (body) => {
    const answer = await client.request({ path: "/", method: "POST", body });
    return [answer.statusCode, await answer.body.text()];
  };

  expect((await post(bodyOf("x".repeat(300_000))))[0]).toBe(413);
  expect([await post("small"), connections]).toEqual([[200, "small"], 1]);
});
