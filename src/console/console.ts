import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { type Context, Hono, type MiddlewareHandler } from "hono";
import { bodyLimit } from "hono/body-limit";
import { deleteCookie, getCookie, setCookie } from "hono/cookie";
import * as z from "zod";
import { SECOND } from "../core/clock.ts";
import { accept, type Result, refusalOf, refuse } from "../core/errors.ts";
import { type Listening, listen } from "../net/listen.ts";
import { ownHostnames } from "../server/own-hosts.ts";
import { MAX_PASSWORD_LENGTH, readConsoleAccess } from "./access.ts";
import { guard } from "./guard.ts";
import { LOGIN_LASTS_MS, Logins, type Pass } from "./login.ts";
import { reply } from "./reply.ts";
import { type Desk, type Route, readInput } from "./route.ts";
import { ROUTES } from "./routes.ts";

const MAX_BODY_BYTES = 4096;

const PAGE_FILES = [
  ["/", "index.html", "text/html"],
  ["/main.js", "main.js", "text/javascript"],
  ["/main.css", "main.css", "text/css"],
  ["/icon.svg", "icon.svg", "image/svg+xml"],
] as const;

const secret = z.string().max(2 * MAX_PASSWORD_LENGTH);
const attempt = z.union([z.strictObject({ link: secret }), z.strictObject({ password: secret })]);

export interface ConsoleOptions {
  host: string;
  port: number;
  /** Where the build put the page. */
  pageFolder: string;
}

export async function startConsole(
  desk: Desk,
  options: ConsoleOptions,
): Promise<Result<Listening & { hasPassword: boolean }>> {
  const access = await readConsoleAccess(desk.purser, desk.environment);
  if (!access.ok) return access;
  const { password, allowedHosts } = access.value;
  const hasPassword = password !== undefined;
  const logins = new Logins(desk.purser.home, desk.purser.clock, password);

  const app = new Hono();
  app.onError((error, c) => reply(c, refusalOf(error)));
  app.notFound((c) => reply(c, refuse("not_found", { message: "There is no such page.", next: "Open /." })));
  app.use(guard(ownHostnames(options.host, allowedHosts)));
  for (const [path, file, type] of PAGE_FILES) {
    const headers = { "content-type": `${type}; charset=utf-8` };
    app.get(path, async (c) => c.body(await readFile(join(options.pageFolder, file), "utf8"), 200, headers));
  }

  app.get("/sign-in", (c) => reply(c, accept({ hasPassword })));
  app.post("/sign-in", limited(MAX_BODY_BYTES), async (c) => {
    const input = readInput(attempt, await bodyOf(c));
    const pass = input.ok ? logins.signIn(input.value) : input;
    if (!pass.ok) return reply(c, pass);
    setCookie(c, cookieName(c), pass.value.cookie, {
      httpOnly: true,
      sameSite: "Strict",
      secure: c.req.header("origin")?.startsWith("https:"),
      maxAge: LOGIN_LASTS_MS / SECOND,
    });
    return reply(c, accept({ key: pass.value.key }));
  });

  app.use("/api/*", async (c, next) => {
    if (logins.admits(passOf(c))) return next();
    const explanation = { message: "You are not signed in.", next: "`purser console --link` prints a sign-in link." };
    return reply(c, refuse("blocked", explanation), { status: 401 });
  });
  app.post("/api/signOut", (c) => {
    logins.signOut(passOf(c));
    deleteCookie(c, cookieName(c));
    return reply(c, accept({}));
  });
  for (const [name, route] of Object.entries<Route>(ROUTES)) {
    app.on(route.method, `/api/${name}`, limited(route.maxBodyBytes ?? MAX_BODY_BYTES), async (c) => {
      const input = readInput(route.input, route.method === "GET" ? c.req.query() : await bodyOf(c));
      return reply(c, input.ok ? await route.run(desk, input.value) : input, route);
    });
  }

  return accept({ ...(await listen(app.fetch, options)), hasPassword });
}

/** With its port, so that two consoles on one host do not sign each other out. */
function cookieName(c: Context): string {
  return `purser-console-${new URL(c.req.url).port}`;
}

function passOf(c: Context): Pass {
  return { cookie: getCookie(c, cookieName(c)) ?? "", key: c.req.header("x-purser-key") ?? "" };
}

function limited(maxSize: number): MiddlewareHandler {
  const explanation = { message: `The body is over ${maxSize} bytes.`, next: "Nothing was changed. Send less." };
  return bodyLimit({ maxSize, onError: (c) => reply(c, refuse("too_large", explanation)) });
}

function bodyOf(c: Context): Promise<unknown> {
  return c.req.json().catch(() => undefined);
}
