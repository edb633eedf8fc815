import { readSavedFile } from "../../config/saved-json.ts";
import { typedValue } from "../../config/typed-value.ts";
import { decodeSaved } from "../../core/charset.ts";
import { accept, type Refusal, type Result, refuse } from "../../core/errors.ts";

const DEFAULT_HEADER = "x-purser-secret";
/** A shorter one would be found, and hidden, in answers that never echoed it. */
const MIN_LENGTH = 8;
const MAX_LENGTH = 4096;
const HEADER_NAME = /^(?!(?:host|connection|content-.*|transfer-encoding|accept-encoding)$)[a-z0-9][\w-]{0,99}$/;

/** A header that proves to the upstream that a request came through the paywall. */
export class Secret {
  readonly header: string;
  readonly value: string;
  readonly #spellings: Buffer[];

  constructor(header: string, value: string) {
    this.header = header;
    this.value = value;
    const token = tokenOf(value);
    const json = JSON.stringify(token).slice(1, -1);
    const base64 = [0, 1, 2].map((skipped) => {
      const rest = token.slice(skipped);
      return btoa(rest.slice(0, rest.length - (rest.length % 3)));
    });
    const all = [token, json, json.replaceAll("/", "\\/"), encodeURIComponent(token), ...base64];
    this.#spellings = [...new Set(all)].map((spelling) => Buffer.from(spelling));
  }

  /** Keeps the length, so that a stated one stays true. */
  hide(bytes: Buffer): Buffer {
    if (!this.#spellings.some((spelling) => bytes.includes(spelling))) return bytes;
    const hidden = Buffer.from(bytes);
    for (const spelling of this.#spellings) {
      for (let at = bytes.indexOf(spelling); at >= 0; at = bytes.indexOf(spelling, at + 1))
        hidden.fill("*", at, at + spelling.length);
    }
    return hidden;
  }

  /** Holds back only an end that may be the secret's beginning, so that an event is not kept waiting for the next. */
  async *hideIn(stream: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    let held: Buffer = Buffer.alloc(0);
    for await (const chunk of stream) {
      const bytes = this.hide(Buffer.concat([held, chunk]));
      const safe = bytes.length - Math.max(...this.#spellings.map((spelling) => overlap(bytes, spelling)));
      held = bytes.subarray(safe);
      yield bytes.subarray(0, safe);
    }
    yield held;
  }
}

/** Without the scheme of a value such as "Bearer ...". */
function tokenOf(value: string): string {
  return value.replace(/^[A-Za-z]{1,12} +/, "");
}

function overlap(bytes: Buffer, spelling: Buffer): number {
  let length = Math.min(bytes.length, spelling.length - 1);
  while (length > 0 && spelling.compare(bytes, bytes.length - length, bytes.length, 0, length) !== 0) length -= 1;
  return length;
}

/** Never from a flag, which any user of the machine can read. */
export function readSecret(variable: string | undefined, file?: string, header?: string): Result<Secret | undefined> {
  if (variable !== undefined && file !== undefined)
    return bad("PURSER_UPSTREAM_SECRET and --secret-file are both set.");
  const saved = file === undefined ? undefined : readSavedFile(file);
  if (saved && !saved.ok) return bad(saved.error.message);
  const value = saved ? saved.value && typedValue(decodeSaved(saved.value)) : variable;
  if (value === undefined) {
    if (file !== undefined) return bad(`${file} does not exist, or is empty.`);
    return header === undefined
      ? accept(undefined)
      : bad("--secret-header needs PURSER_UPSTREAM_SECRET or --secret-file.");
  }
  if (/[^ -~]/.test(value) || tokenOf(value).length < MIN_LENGTH || value.length > MAX_LENGTH) {
    return bad(`The upstream's secret must be one line of ${MIN_LENGTH} to ${MAX_LENGTH} ASCII characters.`);
  }
  const name = header?.trim().toLowerCase().replace(/:$/, "") ?? DEFAULT_HEADER;
  return HEADER_NAME.test(name)
    ? accept(new Secret(name, value))
    : bad("--secret-header takes only a header's name, such as Authorization.");
}

function bad(message: string): Refusal {
  return refuse("bad_config", { message, next: "Correct it and start again." });
}
