import { accept, type Result } from "../core/errors.ts";
import { badVariable } from "./bad-config.ts";
import { findNearMiss } from "./near-misses.ts";
import { typedValue } from "./typed-value.ts";
import type { Environment } from "./variables.ts";

const NAME = "PURSER_DATABASE_URL";
const MAX_LENGTH = 4096;
const SCHEMA = /^(?!pg_)[a-z_][a-z0-9_]{0,62}$/;

export interface DatabaseServer {
  /** Without the user and the password, so that it can be shown. */
  name: string;
  schema: string;
  /** A function, so that printing the settings cannot print the password. */
  url: () => URL;
}

/** Any doubt is a refusal: falling back to SQLite would give each machine a whole budget of its own. */
export function readDatabaseServer(environment: Environment): Result<DatabaseServer | undefined> {
  const nearMiss = findNearMiss(environment, [NAME]);
  if (nearMiss) return nearMiss;
  const given = Object.entries(environment).flatMap(([name, raw]) => (name.trim().toUpperCase() === NAME && raw) || []);
  if (given.some((raw) => raw.includes("${")))
    return badVariable(`${NAME} has a placeholder that nothing has expanded.`);
  const [typed, other] = new Set(given.flatMap((raw) => typedValue(raw) ?? []));
  if (typed === undefined) return accept(undefined);
  if (other !== undefined)
    return badVariable(`${NAME} is set twice, in different letter cases and to different values.`);
  if (typed.length > MAX_LENGTH) return badVariable(`${NAME} is longer than ${MAX_LENGTH} characters.`);

  const url = /^postgres(?:ql)?:\/\//i.test(typed) && URL.canParse(typed) ? new URL(typed) : undefined;
  // An @ after the host is the end of a password that had a / or a ? in it, part of which would then be shown.
  if (!url?.host || !/^\/[^/@]+$/.test(url.pathname) || url.hash || /%(?![0-9a-f]{2})/i.test(typed)) {
    return badVariable(
      `${NAME} is not of the form postgres://user:password@host:port/database. In a password, write / ? # % as %2F %3F %23 %25.`,
    );
  }
  const schema = url.searchParams.get("schema") ?? "public";
  if (!SCHEMA.test(schema)) return badVariable(`${NAME} has a schema that is not up to 63 of a-z, 0-9 and _.`);
  return accept({ name: `PostgreSQL at ${url.host}${url.pathname}`, schema, url: () => new URL(url) });
}
