import { typedValue } from "../config/typed-value.ts";
import { accept, type Result, refuse } from "../core/errors.ts";
import type { Caller } from "../purchase/caller.ts";
import type { Context } from "../purchase/purser.ts";
import { buildRequest } from "../purchase/request.ts";
import { download } from "./download.ts";
import { type Manifest, readManifest } from "./manifest.ts";
import { MARKDOWN_FILE, readManifestFile } from "./manifest-file.ts";
import { askRegistry, isSkillName, SKILLS_ROUTE } from "./registry.ts";

const REMOTE_URL = /^(?!file:)[a-z][a-z\d+.-]+:\/\//i;
const AS_MANIFEST = { accept: "text/markdown, text/plain, */*", what: "the manifest" };

export interface Skill extends Manifest {
  /** False for a local file, of which an error shows nothing. */
  quotable: boolean;
}

/** Reads the manifest afresh, from a URL, a local .md file or the registry. */
export async function loadSkill(context: Context, typed: string, caller: Caller): Promise<Result<Skill>> {
  const source = typedValue(typed) ?? "";
  const isFile = !REMOTE_URL.test(source) && MARKDOWN_FILE.test(source);
  const bytes = await (isFile ? fromFile(context, source) : fromNetwork(context, source, caller));
  if (!bytes.ok) return bytes;
  const manifest = readManifest(bytes.value);
  return manifest.ok ? accept({ ...manifest.value, quotable: !isFile }) : manifest;
}

async function fromFile({ local }: Context, path: string): Promise<Result<Buffer>> {
  if (local) return readManifestFile(path);
  return refuse("url_not_allowed", {
    message: "A local file is read only over stdio, and this server is reached over HTTP.",
    next: "This call paid nothing. Give the manifest's https:// URL, or its name in the registry.",
  });
}

async function fromNetwork(context: Context, source: string, caller: Caller): Promise<Result<Buffer>> {
  if (isSkillName(source)) {
    const route = `${SKILLS_ROUTE}/${encodeURIComponent(source)}/skill-md`;
    return askRegistry(context, { ...AS_MANIFEST, route }, caller);
  }
  if (!REMOTE_URL.test(source)) {
    return refuse("invalid_input", {
      message: "skill must be a whole URL, a path that ends in .md, or a name such as weather-api.",
      next: "This call paid nothing. Correct it, or look for the skill with search_skills.",
    });
  }
  const request = buildRequest({ url: source });
  return request.ok
    ? download(context, { ...AS_MANIFEST, url: request.value.url, rules: context.rules }, caller)
    : request;
}
