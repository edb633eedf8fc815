import type * as z from "zod";
import { SECOND } from "../../core/clock.ts";
import { accept, type Result, refuse } from "../../core/errors.ts";
import type { ROUTES } from "../routes.ts";

type Routes = typeof ROUTES;
export type RouteName = keyof Routes;
export type Input<Name extends RouteName> = z.input<Routes[Name]["input"]>;
export type Output<Name extends RouteName> = Extract<Awaited<ReturnType<Routes[Name]["run"]>>, { ok: true }>["value"];

const KEY = "purser-key";
const PATIENCE_MS = 20 * SECOND;

export function hasKey(): boolean {
  return localStorage.getItem(KEY) !== null;
}

export function read<Name extends RouteName>(name: Name, input: Input<Name>): Promise<Result<Output<Name>>> {
  const given = Object.entries(input).flatMap(([key, value]) => (value ? [[key, String(value)]] : []));
  return send(`/api/${name}?${new URLSearchParams(given)}`);
}

export async function change<Name extends RouteName>(name: Name, input: Input<Name>): Promise<Result<Output<Name>>> {
  const result = await send<Output<Name>>(`/api/${name}`, input);
  dispatchEvent(new Event("changed"));
  return result;
}

export function waysIn(): Promise<Result<{ hasPassword: boolean }>> {
  return send("/sign-in");
}

export async function signIn(attempt: { link: string } | { password: string }): Promise<Result<unknown>> {
  const result = await send<{ key: string }>("/sign-in", attempt);
  if (result.ok) keepKey(result.value.key);
  return result;
}

export async function signOut(): Promise<void> {
  await send("/api/signOut", {});
  keepKey(undefined);
}

function keepKey(key: string | undefined): void {
  if (key) localStorage.setItem(KEY, key);
  else localStorage.removeItem(KEY);
  dispatchEvent(new Event("login"));
}

async function send<T>(path: string, body?: unknown): Promise<Result<T>> {
  const key = localStorage.getItem(KEY);
  try {
    const response = await fetch(path, {
      method: body ? "POST" : "GET",
      headers: { "content-type": "application/json", "x-purser-key": key ?? "" },
      body: body ? JSON.stringify(body) : undefined,
      signal: AbortSignal.timeout(PATIENCE_MS),
    });
    // Another tab may have signed in while this was on its way.
    if (response.status === 401 && key === localStorage.getItem(KEY)) keepKey(undefined);
    const json = await response.json();
    return response.ok ? accept(json) : refuse(json.error.code, json.error);
  } catch {
    return refuse("unreachable", {
      message: "The console did not answer.",
      next: "Check that `purser console` is running. `purser freeze` works without it.",
    });
  }
}
