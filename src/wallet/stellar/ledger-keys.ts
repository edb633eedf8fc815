import { Address, Asset, StrKey, xdr } from "@stellar/stellar-sdk/base";
import type { StellarNetwork } from "../../core/networks.ts";

export const ARCHIVAL_SETTINGS_KEY = xdr.LedgerKey.configSetting(
  new xdr.LedgerKeyConfigSetting({ configSettingId: xdr.ConfigSettingId.configSettingStateArchival }),
);

export function usdcAsset({ usdc }: StellarNetwork): Asset {
  return new Asset(usdc.asset.code, usdc.issuer);
}

export function accountKey(address: string): xdr.LedgerKey {
  return xdr.LedgerKey.account(new xdr.LedgerKeyAccount({ accountId: accountId(address) }));
}

/** Where an address's USDC is kept: an account's trustline, or for a contract an entry of USDC's own. */
export function holdingKey(address: string, network: StellarNetwork): xdr.LedgerKey {
  if (StrKey.isValidContract(address)) {
    const key = xdr.ScVal.scvVec([xdr.ScVal.scvSymbol("Balance"), new Address(address).toScVal()]);
    return contractKey(network.usdc.address, key, xdr.ContractDataDurability.persistent);
  }
  const asset = usdcAsset(network).toTrustLineXdrObject();
  return xdr.LedgerKey.trustline(new xdr.LedgerKeyTrustLine({ accountId: accountId(address), asset }));
}

export function instanceKey(contract: string): xdr.LedgerKey {
  return contractKey(contract, xdr.ScVal.scvLedgerKeyContractInstance(), xdr.ContractDataDurability.persistent);
}

export function nonceKey(payer: string, nonce: string): xdr.LedgerKey {
  const key = xdr.ScVal.scvLedgerKeyNonce(new xdr.ScNonceKey({ nonce: BigInt(nonce) }));
  return contractKey(payer, key, xdr.ContractDataDurability.temporary);
}

/** SEP-29: how an exchange says that it credits no deposit without a memo. */
export function memoRequiredKey(address: string): xdr.LedgerKey {
  return xdr.LedgerKey.data(new xdr.LedgerKeyData({ accountId: accountId(address), dataName: "config.memo_required" }));
}

function accountId(address: string): xdr.PublicKey {
  return xdr.PublicKey.publicKeyTypeEd25519(StrKey.decodeEd25519PublicKey(address));
}

function contractKey(owner: string, key: xdr.ScVal, durability: xdr.ContractDataDurability): xdr.LedgerKey {
  const contract = new Address(owner).toScAddress();
  return xdr.LedgerKey.contractData(new xdr.LedgerKeyContractData({ contract, key, durability }));
}
