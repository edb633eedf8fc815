// A card number has a network's prefix, one of that network's lengths and a Luhn check digit. Asking for all three is
// what lets timestamps and order ids through.

const NETWORKS = [
  /^4(?:\d{12}|\d{15}|\d{18})$/, // Visa
  /^(?:5\d{3}|222[1-9]|22[3-9]\d|2[3-6]\d\d|27[01]\d|2720)\d{12}$/, // Mastercard, Maestro
  /^(?:5[06-8]\d|6\d\d|220|35[2-8]|81\d|82\d)\d{13,16}$/, // Maestro, Discover, UnionPay, RuPay, Mir, JCB
  /^3[47]\d{13}$/, // American Express
  /^3(?:0[0-5]|[689]\d)(?:\d{11}|\d{13})$/, // Diners Club
];

const LONGEST = 19;
const SHORTEST_GROUP = 4;

/** Their digits are chance: a UUID, a hash or an address, and what follows a decimal point. */
const NOT_TYPED =
  /\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b|(?=\d{0,31}[a-f])[0-9a-f]{32,128}|(?<![\d.])\d{1,3}\.\d+(?![\d.])/gi;
const SEPARATOR = /^[\s\p{Pd}\p{Cf}._+]+$/u;

/** Whether there is a card number anywhere in a JSON value, its keys included. */
export function holdsCardNumber(value: unknown): boolean {
  if (typeof value === "object" && value !== null)
    return Object.entries(value).some((entry) => entry.some(holdsCardNumber));
  return (typeof value === "string" || typeof value === "number") && hasCardNumber(String(value));
}

function hasCardNumber(typed: string): boolean {
  // One character at a time, since normalising a long run of accents takes quadratic time.
  const text = typed
    .replace(/\P{ASCII}/gu, (character) => character.normalize("NFKC"))
    .replace(/%20/g, " ")
    .replace(NOT_TYPED, "#");
  let run: string[] = [];
  let end = 0;
  for (const { 0: group, index } of text.matchAll(/\d+/g)) {
    if (!SEPARATOR.test(text.slice(end, index))) {
      if (isCardNumber(run.join(""))) return true;
      run = [];
    }
    run.push(group);
    end = index + group.length;
    if (endsInCardNumber(run)) return true;
  }
  return isCardNumber(run.join(""));
}

/** For a number with more digits beside it, such as its expiry date. There it must be grouped as on a card. */
function endsInCardNumber(run: readonly string[]): boolean {
  let digits = "";
  for (let index = run.length - 1; digits.length <= LONGEST; index--) {
    const group = run[index];
    if (group === undefined || (group.length < SHORTEST_GROUP && digits !== "")) return false;
    digits = group + digits;
    if (isCardNumber(digits)) return true;
  }
  return false;
}

function isCardNumber(digits: string): boolean {
  return NETWORKS.some((network) => network.test(digits)) && passesLuhn(digits);
}

function passesLuhn(digits: string): boolean {
  const weighed = [...digits].reverse().map((digit, place) => Number(digit) * (1 + (place % 2)));
  return weighed.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}
