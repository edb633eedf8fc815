// A stand-in with no security at all: a signature is the digest, followed by the digest mixed with the key.

const mix = (a, b) => a.map((byte, index) => byte ^ b[index]);

export const isPrivate = () => true;
export const pointFromScalar = (secret) => Uint8Array.from([4, ...secret, ...secret]);
export const recover = (digest, signature) => pointFromScalar(mix(signature.subarray(32), digest));
export const verify = (digest, _key, signature) => digest.every((byte, index) => byte === signature[index]);

export function signRecoverable(digest, secret) {
  return { signature: Buffer.concat([digest, mix(digest, secret)]), recoveryId: 0 };
}
