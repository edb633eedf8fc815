import { Transform } from "node:stream";
import type { RequestId } from "@modelcontextprotocol/server";
import { hasTooManyParts, parseJson } from "../core/json.ts";
import { MAX_MESSAGE_BYTES } from "./serving.ts";

const NEWLINE = 0x0a;
/** How much is kept of each end of a line that is too long. */
const EDGE_BYTES = 512;

// Clients write the id before the params or after them. Only a member of the outermost object can stand in these places.
const PLAIN_MEMBER = /\s*"(?:jsonrpc|method)"\s*:\s*"[^"\\]*"\s*/.source;
const ID = /\s*"id"\s*:\s*(-?\d{1,15}|"[^"\\]*")\s*/.source;
const ID_FIRST = new RegExp(`^\\s*\\{(?:${PLAIN_MEMBER},)*${ID},`);
const ID_LAST = new RegExp(`,${ID}(?:,${PLAIN_MEMBER})*\\}\\s*$`);

/** Passes on whole lines, and leaves out those that are too large. The SDK would end the session over one. */
export function messageLines(onTooLarge: (id: RequestId | undefined) => void): Transform {
  let parts: Buffer[] = [];
  let size = 0;

  function add(part: Buffer): void {
    parts.push(part);
    size += part.length;
    if (size <= MAX_MESSAGE_BYTES) return;
    const kept = Buffer.concat(parts);
    parts = [kept.subarray(0, EDGE_BYTES), kept.subarray(-EDGE_BYTES)];
  }

  function endLine(): Buffer | undefined {
    const [line, isWhole] = [Buffer.concat(parts), size <= MAX_MESSAGE_BYTES];
    [parts, size] = [[], 0];
    if (isWhole && !hasTooManyParts(line.toString("latin1"))) return line;
    onTooLarge(idIn(line));
    return undefined;
  }

  return new Transform({
    transform(chunk: Buffer, _encoding, done) {
      for (let start = 0; start < chunk.length; ) {
        const newline = chunk.indexOf(NEWLINE, start);
        const end = newline < 0 ? chunk.length : newline + 1;
        add(chunk.subarray(start, end));
        const line = newline < 0 ? undefined : endLine();
        if (line) this.push(line);
        start = end;
      }
      done();
    },
  });
}

function idIn(line: Buffer): RequestId | undefined {
  const [head, tail] = [line.subarray(0, EDGE_BYTES).toString(), line.subarray(-EDGE_BYTES).toString()];
  const id = parseJson((head.match(ID_FIRST) ?? tail.match(ID_LAST))?.[1] ?? "");
  return typeof id === "string" || typeof id === "number" ? id : undefined;
}
