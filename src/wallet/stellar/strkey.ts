// By its path, because every entry that the SDK exports loads all of Stellar's XDR, and a payment on Base reads this key too.
export { StrKey } from "../../../node_modules/@stellar/stellar-sdk/lib/esm/base/strkey.js";
