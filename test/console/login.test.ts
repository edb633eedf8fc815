import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { LINK_LASTS_MS } from "../../src/console/links.ts";
import { LOGIN_LASTS_MS, MAX_FAILURES_A_MINUTE } from "../../src/console/login.ts";
import { ROUTES } from "../../src/console/routes.ts";
import { MINUTE } from "../../src/core/clock.ts";
import { command, startCommand } from "../support/agents.ts";
import { emptyHome } from "../support/homes.ts";
import { configure } from "../support/terminals.ts";
import { consoleHere, tryConsole } from "./owner.ts";

const PASSWORD = "correct horse battery";
const TOKEN = "the-agents-own-token";

test("no route opens to an agent's token, to half a login, or after signing out", async () => {
  const { send, pass, call } = await consoleHere(emptyHome({ PURSER_TOKEN: TOKEN }));
  const strangers = [{}, { authorization: `Bearer ${TOKEN}` }, { cookie: pass.cookie }, { ...pass, cookie: "" }];
  for (const [name, { method }] of Object.entries(ROUTES))
    for (const headers of strangers)
      expect((await send(`/api/${name}`, method === "POST" ? {} : undefined, headers)).status, name).toBe(401);
  for (const attempt of [{ password: TOKEN }, { link: TOKEN }, { password: "" }])
    expect((await send("/sign-in", attempt)).status).toBe(403);

  expect((await call("state")).status).toBe(200);
  await call("signOut", {});
  expect((await call("state")).status).toBe(401);
});

test("a link works once and not for long, and a login ends", async () => {
  const time = { now: Date.now() };
  const { send, newLink, call, entry } = await consoleHere(emptyHome(), () => time.now);
  expect(entry.headers["set-cookie"]).toMatch(/HttpOnly; SameSite=Strict/);
  const [link, old] = [newLink(), newLink()];
  const tries = await Promise.all([1, 2, 3].map(() => send("/sign-in", { link })));
  expect(tries.map(({ status }) => status).sort()).toEqual([200, 403, 403]);
  time.now += LINK_LASTS_MS;
  expect([(await send("/sign-in", { link: old })).status, (await call("state")).status]).toEqual([403, 200]);
  time.now += LOGIN_LASTS_MS;
  expect((await call("state")).status).toBe(401);
});

test("guessing stops the password for a minute, and never a link", async () => {
  const time = { now: Date.now() };
  const { send, newLink } = await consoleHere(emptyHome({ PURSER_CONSOLE_PASSWORD: PASSWORD }), () => time.now);
  for (let n = 0; n < MAX_FAILURES_A_MINUTE; n++)
    expect((await send("/sign-in", { password: `${n}` })).status).toBe(403);
  expect((await send("/sign-in", { password: PASSWORD })).status).toBe(429);
  expect((await send("/sign-in", { link: newLink() })).status).toBe(200);
  time.now += MINUTE;
  expect((await send("/sign-in", { password: ` ${PASSWORD}\n` })).status).toBe(200);
});

test("a password that is short, or is an agent's token, is refused at the start", async () => {
  const saved = configure(emptyHome({ PURSER_CONSOLE_PASSWORD: TOKEN }), {});
  writeFileSync(join(saved.PURSER_HOME, "token"), `${TOKEN}\n`);
  const given = emptyHome({ PURSER_CONSOLE_PASSWORD: TOKEN, PURSER_TOKEN: TOKEN });
  for (const environment of [saved, given, emptyHome({ PURSER_CONSOLE_PASSWORD: "short" })])
    expect((await tryConsole(environment)).started.error.message).toMatch(/^PURSER_CONSOLE_PASSWORD/);
});

test("even with the login, another Host or Origin changes nothing", async () => {
  const { call, send } = await consoleHere(emptyHome({ PURSER_ALLOWED_HOSTS: "purser.example" }));
  for (const headers of [
    { origin: "http://127.0.0.1:1" },
    { origin: "null" },
    { origin: undefined },
    { host: "rebound.example", origin: "http://rebound.example" },
  ])
    expect((await call("freeze", { frozen: true }, headers)).status).toBe(403);
  expect((await send("/", undefined, { host: "rebound.example" })).status).toBe(403);
  expect((await call("freeze?frozen=true")).status).toBe(404);
  expect((await call("state")).freezes.everything).toBe(false);
  const proxied = { host: "purser.example", origin: "https://purser.example" };
  expect((await send("/sign-in", { link: "x" }, proxied)).error.message).toMatch(/link/);
});

test("every answer has the policy, and a bad body gets a clear error", async () => {
  const { call, send } = await consoleHere(emptyHome());
  const answers = [
    await send("/"),
    await send("/sign-in", { link: "x".repeat(5000) }),
    await call("freeze", "{"),
    await call("freeze", { frozen: "yes" }),
  ];
  expect(answers.map(({ status }) => status)).toEqual([200, 413, 400, 400]);
  expect(answers[3].error.message).toMatch(/^frozen/);
  for (const { headers } of answers)
    expect(headers["content-security-policy"]).toMatch(/^default-src 'none'(?!.*unsafe)/);
});

test("the command serves the built page on loopback, and --link signs in to it", async () => {
  const environment = emptyHome();
  const { output } = startCommand(["console", "--port", "0"], environment);
  await expect.poll(() => output.stderr).toMatch(/Sign in: http:\/\/127\.0\.0\.1:\d+\/#sign-in=/);
  const { origin, port } = new URL(output.stderr.match(/http:\S+/)[0]);
  expect((await fetch(`${origin}/main.js`)).status).toBe(200);
  const link = (await command(["console", "--link", "--port", port], environment)).stdout.trim().split("=")[1];
  const entry = await fetch(`${origin}/sign-in`, {
    method: "POST",
    headers: { origin },
    body: JSON.stringify({ link }),
  });
  expect(entry.status).toBe(200);
});
