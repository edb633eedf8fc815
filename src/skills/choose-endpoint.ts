import { accept, type Refusal, type Result, refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import type { Endpoint } from "./endpoints.ts";
import type { Skill } from "./load-skill.ts";
import { fitsTemplate, samePath, splitQuery, withLeadingSlash } from "./paths.ts";

const MAX_LIST_LENGTH = 600;
const LEADING_METHOD = /^([A-Za-z]+)\s+(?=\/)/;

export interface Choice {
  endpoint: Endpoint;
  method: string;
  /** The manifest's path, or the caller's where that fills in its parameters. */
  path: string;
  /** What the caller wrote after a `?`. */
  query: string;
}

/** A method picks among the endpoints at one path. If none has it, it replaces the first one's, at that one's price. */
export function chooseEndpoint(skill: Skill, wanted: { endpoint?: string; method?: string }): Result<Choice> {
  const [first] = skill.endpoints;
  if (!first) return noEndpoint("This skill has no endpoints: it is only a guide, which read_skill shows.");
  const typed = wanted.endpoint?.trim() ?? "";
  const method = (wanted.method?.trim() || typed.match(LEADING_METHOD)?.[1])?.toUpperCase();
  const asked = typed ? withLeadingSlash(typed.replace(LEADING_METHOD, "")) : first.shown.path;

  const candidates = endpointsAt(skill, asked);
  const endpoint = candidates.find(({ shown }) => shown.method === method) ?? candidates[0];
  if (!endpoint) return notListed(skill);

  const [own, given] = [splitQuery(endpoint.shown.path), splitQuery(asked)];
  const pathname = samePath(own.pathname, given.pathname) ? own.pathname : given.pathname;
  return accept({
    endpoint,
    method: method ?? endpoint.shown.method,
    path: own.query ? `${pathname}?${own.query}` : pathname,
    query: given.query === own.query ? "" : given.query,
  });
}

/** The closest first: the very text, then the same path, then a template that it fits. */
export function endpointsAt({ endpoints }: Skill, path: string): Endpoint[] {
  const exact = endpoints.filter(({ shown }) => shown.path === path);
  const same = endpoints.filter(({ shown }) => samePath(path, shown.path));
  const fitting = endpoints.filter(({ shown }) => fitsTemplate(path, shown.path));
  return [...new Set([...exact, ...same, ...fitting])];
}

export function notListed({ endpoints, quotable }: Skill): Refusal {
  const routes = oneLine(endpoints.map(({ shown }) => `${shown.method} ${shown.path}`).join(", "), MAX_LIST_LENGTH);
  return noEndpoint(`The manifest has no such endpoint.${quotable && routes ? ` It has ${routes}` : ""}`);
}

function noEndpoint(message: string): Refusal {
  return refuse("invalid_input", { message, next: "This call paid nothing. read_skill lists the endpoints for free." });
}
