const MAX_PATH_LENGTH = 2000;

/** `{id}` anywhere, or `:id` as a whole segment. */
const PARAMETER = /\{([\w.-]{1,64})\}|(?<=\/):([A-Za-z_]\w{0,63})(?=[/?]|$)/g;
const DOT_SEGMENT = /^(?:\.|%2e){1,2}$/i;

/** Why this may not follow a base URL. URL parsers read each of these as a way to somewhere else. */
export function whyNotPath(path: string): string | undefined {
  if (path.length > MAX_PATH_LENGTH) return `is longer than ${MAX_PATH_LENGTH} characters`;
  if (/^(?:[a-z][a-z\d+.-]*:)?\/\//i.test(path)) return "names a host, and must be a path under base_url";
  if (/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\\#\ufffd]/u.test(path)) return "has a backslash, a # or an unreadable character";
  return segmentsOf(path).some((segment) => DOT_SEGMENT.test(segment)) ? "has . or .. for a segment" : undefined;
}

export function withLeadingSlash(path: string): string {
  return path.startsWith("/") ? path : `/${path}`;
}

export function splitQuery(path: string): { pathname: string; query: string } {
  const [pathname = "", ...rest] = path.split("?");
  return { pathname, query: rest.join("?") };
}

export function samePath(one: string, other: string): boolean {
  return segmentsOf(one).join("/") === segmentsOf(other).join("/");
}

/** Whether `path` is `template` with its parameters filled in. */
export function fitsTemplate(path: string, template: string): boolean {
  const [given, wanted] = [segmentsOf(path), segmentsOf(fillParameters(template, () => "\0"))];
  return given.length === wanted.length && wanted.every((pattern, index) => fits(given[index] ?? "", pattern));
}

export function fillParameters(template: string, valueFor: (name: string) => string): string {
  return template.replace(PARAMETER, (_all, braced?: string, bare?: string) => valueFor(braced ?? bare ?? ""));
}

function fits(segment: string, pattern: string): boolean {
  const [before = "", ...rest] = pattern.split("\0");
  const after = rest.at(-1);
  if (after === undefined) return segment === pattern;
  return segment.length > before.length + after.length && segment.startsWith(before) && segment.endsWith(after);
}

function segmentsOf(path: string): string[] {
  return splitQuery(path).pathname.split("/").filter(Boolean);
}
