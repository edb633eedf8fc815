/** The parameters of one `Payment` challenge, under lower-case names. */
export type MppChallenge = Record<string, string>;

// RFC 9110: a parameter, or else a scheme or its token68. A quoted value may hold commas and the names of schemes.
const PIECE = /([\w!#$%&'*+.^`|~/-]+)(?:\s*=\s*(?:"((?:[^"\\]|\\.)*)"|([^\s,]*)))?/gs;

/** The `Payment` challenges in a WWW-Authenticate header, among any others. One that names a parameter twice is left out. */
export function readMppChallenges(header = ""): MppChallenge[] {
  const challenges: { scheme: string; parameters: [string, string][] }[] = [];
  for (const [, name = "", quoted, bare] of header.matchAll(PIECE)) {
    const value = quoted === undefined ? bare : unquote(quoted);
    if (value === undefined) challenges.push({ scheme: name.toLowerCase(), parameters: [] });
    else challenges.at(-1)?.parameters.push([name.toLowerCase(), value]);
  }
  return challenges
    .filter(({ scheme, parameters }) => scheme === "payment" && new Map(parameters).size === parameters.length)
    .map(({ parameters }) => Object.fromEntries(parameters));
}

/** `\u` is not HTTP's, but `mppx` writes it for text outside Latin-1. */
function unquote(text: string): string {
  return text.replace(/\\(?:u([0-9a-fA-F]{4})|(.))/gs, (_escape, hex?: string, plain = "") =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : plain,
  );
}
