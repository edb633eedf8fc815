import { generateKeyPairSigner } from "@solana/kit";
import { x402Facilitator } from "@x402/core/facilitator";
import { toFacilitatorSvmSigner } from "@x402/svm";
import { registerExactSvmScheme } from "@x402/svm/exact/facilitator";

/**
 * @x402/svm 2.27 imports a payer's public key as not extractable, and @solana/kit 8.6 throws on such a key, so the pair
 * calls every signature invalid. With the key extractable, their own check runs in full. Returns the way to undo it.
 */
function makePublicKeysExtractable() {
  const { subtle } = crypto;
  const { importKey } = subtle;
  subtle.importKey = (format, data, algorithm, extractable, usages) =>
    importKey.call(
      subtle,
      format,
      data,
      algorithm,
      extractable || (format === "raw" && algorithm === "Ed25519"),
      usages,
    );
  return () => {
    subtle.importKey = importKey;
  };
}

/** The official facilitator, v2 and v1, with a fee payer of its own on a chain from `startSolana`. */
export async function solanaFacilitator(chain) {
  const key = await generateKeyPairSigner();
  chain.giveSol(key.address, 10n ** 10n);
  const signer = toFacilitatorSvmSigner(key, { defaultRpcUrl: chain.rpcUrl });
  const facilitator = registerExactSvmScheme(new x402Facilitator(), { signer, networks: chain.network.id });
  return { facilitator, signer, feePayer: key.address, stop: makePublicKeysExtractable() };
}
