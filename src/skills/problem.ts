import { type Refusal, refuse } from "../core/errors.ts";

/** What is wrong with one field. It never quotes a value, since the file may be any of the owner's. */
export interface Problem {
  field: string;
  message: string;
  code: "REQUIRED" | "INVALID_FORMAT" | "INVALID_URL" | "INVALID_ENUM" | "DUPLICATE" | "TOO_MANY" | "MISSING_OPTIONAL";
}

export interface Findings {
  errors: Problem[];
  warnings: Problem[];
}

export function problem(field: string, code: Problem["code"], what: string): Problem {
  return { field, message: `${field} ${what}.`, code };
}

export function badManifest(message: string): Refusal {
  return refuse("bad_manifest", {
    message,
    next: "This call paid nothing. Ask the manifest's author to correct it, or use another skill.",
  });
}
