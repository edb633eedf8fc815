/** The encoding that a byte-order mark declares. */
export function markedEncoding(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return "utf-8";
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  return undefined;
}

/** The text, or undefined when the encoding is unknown or, with `fatal`, the bytes are not valid in it. */
export function decode(bytes: Uint8Array, encoding: string, { fatal }: { fatal: boolean }): string | undefined {
  try {
    const decoder = new TextDecoder(encoding, { fatal });
    if (decoder.encoding === "utf-8") return decoder.decode(bytes);
    // In one piece, Node 20 and 22 read windows-1252 as Latin-1 and lose the euro sign and curly quotes.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return undefined;
  }
}

/** Text that a person saved or piped in: UTF-8 or UTF-16, with or without a byte-order mark. */
export function decodeSaved(bytes: Uint8Array): string | undefined {
  // Everything Purser reads starts with an ASCII character, so a zero byte beside it gives UTF-16 away.
  const unmarked = bytes[0] === 0 ? "utf-16be" : bytes[1] === 0 ? "utf-16le" : "utf-8";
  return decode(bytes, markedEncoding(bytes) ?? unmarked, { fatal: true })?.replace(/^\ufeff+/, "");
}
