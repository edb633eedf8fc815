import { hostOf, portOf } from "../config/host-list.ts";
import { type Result, refuse } from "../core/errors.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { download } from "./download.ts";

export const SKILLS_ROUTE = "/api/v1/discovery/skills";

/** It cannot be read as a URL, a path or a dot segment. */
const SKILL_NAME = /^[\p{L}\p{N}][\p{L}\p{M}\p{N}._-]{0,99}$/u;

interface Question {
  route: string;
  query?: Record<string, string>;
  accept: string;
  what: string;
}

export function isSkillName(text: string): boolean {
  return SKILL_NAME.test(text) && !/\.md$/i.test(text);
}

export async function askRegistry(context: Context, question: Question, caller: Caller): Promise<Result<Buffer>> {
  const { registry } = context.settings.directories;
  if (!registry) {
    return refuse("not_found", {
      message: "REGISTRY_URL is off, so no skill can be found by name.",
      next: "This call paid nothing. Give the manifest's URL.",
    });
  }
  const url = new URL(registry);
  url.pathname = url.pathname.replace(/\/$/, "") + question.route;
  for (const [name, value] of Object.entries(question.query ?? {})) url.searchParams.set(name, value);
  // The owner chose this host, but not the places that it redirects to.
  const privateHosts = [...context.rules.privateHosts, { host: hostOf(url), port: portOf(url) }];
  return download(context, { ...question, url, rules: { ...context.rules, privateHosts } }, caller);
}
