import {
  Address,
  Asset,
  buildAuthorizationEntryPreimage,
  hash,
  inspectAuthEntry,
  Keypair,
  StrKey,
  scValToNative,
  xdr,
} from "@stellar/stellar-sdk/base";

export const XLM = 10_000_000n;
export const LEDGER_SECONDS = 5;
export const MIN_TEMPORARY_TTL = 16;
const MAX_ENTRY_TTL = 535_679;

const id = (key) => key.toXdr("base64");
const accountId = (address) => Keypair.fromPublicKey(address).xdrAccountId();
const accountKey = (address) => xdr.LedgerKey.account(new xdr.LedgerKeyAccount({ accountId: accountId(address) }));
const fail = (why) => {
  throw new Error(why);
};

function contractData(owner, key, durability, val = xdr.ScVal.scvVoid()) {
  const where = { contract: new Address(owner).toScAddress(), key, durability: xdr.ContractDataDurability[durability] };
  return {
    key: xdr.LedgerKey.contractData(new xdr.LedgerKeyContractData(where)),
    data: xdr.LedgerEntryData.contractData(new xdr.ContractDataEntry({ ...where, val, ext: xdr.ExtensionPoint.v0() })),
  };
}

const instanceOf = (contract) => contractData(contract, xdr.ScVal.scvLedgerKeyContractInstance(), "persistent");

/** A stand-in for Stellar's ledger and USDC's contract, written from the protocol's rules. It is no Soroban host. */
export class StellarLedger {
  height = 1_000_000;
  time = Math.floor(Date.now() / 1000);
  accounts = new Map();
  holdings = new Map();
  #entries = new Map();

  constructor(network) {
    this.network = network;
    this.asset = new Asset("USDC", network.usdc.issuer);
    if (this.asset.contractId(network.passphrase) !== network.usdc.address) fail("the issuer is not this contract's");
    this.deploy(network.usdc.address);
    const settings = new xdr.StateArchivalSettings({
      maxEntryTtl: MAX_ENTRY_TTL,
      minTemporaryTtl: MIN_TEMPORARY_TTL,
      minPersistentTtl: 4096,
      persistentRentRateDenominator: 1n,
      tempRentRateDenominator: 1n,
      maxEntriesToArchive: 1,
      liveSorobanStateSizeWindowSampleSize: 1,
      liveSorobanStateSizeWindowSamplePeriod: 1,
      evictionScanSize: 1,
      startingEvictionScanLevel: 1,
    });
    const configSettingId = xdr.ConfigSettingId.configSettingStateArchival;
    this.#put({
      key: xdr.LedgerKey.configSetting(new xdr.LedgerKeyConfigSetting({ configSettingId })),
      data: xdr.LedgerEntryData.configSetting(xdr.ConfigSettingEntry.configSettingStateArchival(settings)),
    });
  }

  close(ledgers = 1) {
    this.height += ledgers;
    this.time += ledgers * LEDGER_SECONDS;
  }

  /** A temporary entry is evicted as soon as it may be. */
  entry(key) {
    const entry = this.#entries.get(key);
    return entry?.liveUntil < this.height ? undefined : entry;
  }

  setAccount(address, changes) {
    const account = { balance: 0n, seqNum: 1n, numSubEntries: 0, ...this.accounts.get(address), ...changes };
    this.accounts.set(address, account);
    const entry = new xdr.AccountEntry({
      ...account,
      accountId: accountId(address),
      inflationDest: null,
      flags: 0,
      homeDomain: "",
      thresholds: new xdr.Thresholds(Uint8Array.of(1, 0, 0, 0)),
      signers: [],
      ext: xdr.AccountEntryExt.v0(),
    });
    this.#put({ key: accountKey(address), data: xdr.LedgerEntryData.account(entry) });
  }

  setHolding(address, changes) {
    const holding = { balance: 0n, limit: 2n ** 63n - 1n, flags: 1, ...this.holdings.get(address), ...changes };
    this.holdings.set(address, holding);
    this.#put(this.#holdingEntry(address, holding));
  }

  trust(address, changes = {}) {
    if (!this.holdings.has(address)) this.setAccount(address, { numSubEntries: 1 });
    this.setHolding(address, changes);
  }

  deploy(contract) {
    this.#put(instanceOf(contract));
  }

  requireMemo(address) {
    const where = { accountId: accountId(address), dataName: "config.memo_required" };
    const dataValue = new xdr.DataValue(Buffer.from("1"));
    this.#put({
      key: xdr.LedgerKey.data(new xdr.LedgerKeyData(where)),
      data: xdr.LedgerEntryData.data(new xdr.DataEntry({ ...where, dataValue, ext: xdr.DataEntryExt.v0() })),
    });
  }

  spareXlm(address) {
    const { balance, numSubEntries } = this.accounts.get(address);
    return balance - (BigInt(2 + numSubEntries) * XLM) / 2n;
  }

  /** Throws if the transfer would fail in the next ledger. Otherwise gives what it touches, and the way to apply it. */
  planTransfer({ hostFunction, auth }) {
    const call = hostFunction.invokeContract;
    const { address: usdc, issuer } = this.network.usdc;
    if (Address.fromScAddress(call.contractAddress).toString() !== usdc || String(call.functionName) !== "transfer")
      fail("Error(Storage, MissingValue)");
    const [from, to, amount] = call.args.map((arg) => scValToNative(arg));
    const entry = auth.find(({ rootInvocation }) => rootInvocation.function.contractFn.equals(call));
    const nonce = this.#authenticate(entry ?? fail("Error(Auth, InvalidAction)"), from);

    const toContract = StrKey.isValidContract(to);
    for (const party of toContract ? [from] : [from, to]) {
      const { flags } = this.holdings.get(party) ?? fail("Error(Contract, #13): trustline entry is missing");
      if (flags !== 1) fail("Error(Contract, #11): balance is deauthorized");
    }
    const held = (party) => this.holdings.get(party)?.balance ?? 0n;
    if (amount < 0n || held(from) < amount || held(to) + amount > this.holdings.get(to)?.limit)
      fail("Error(Contract, #10): resulting balance is not within the allowed range");

    return {
      readOnly: [accountKey(from), instanceOf(usdc).key, ...(toContract ? [accountKey(issuer)] : [])],
      readWrite: [this.#holdingEntry(from).key, this.#holdingEntry(to).key, nonce.key],
      topics: [xdr.ScVal.scvSymbol("transfer"), ...call.args.slice(0, 2), xdr.ScVal.scvString(`USDC:${issuer}`)],
      value: call.args[2],
      nonce,
      apply: () => {
        this.setHolding(from, { balance: held(from) - amount });
        this.setHolding(to, { balance: held(to) + amount });
        this.#put(nonce);
      },
    };
  }

  #authenticate(entry, from) {
    const { address, nonce, signatureExpirationLedger: last, signers } = inspectAuthEntry(entry);
    const next = this.height + 1;
    if (last < next) fail("Error(Auth, InvalidInput): signature has expired");
    if (last >= next + MAX_ENTRY_TTL) fail("Error(Auth, InvalidInput): signature expiration is too late");
    const digest = hash(buildAuthorizationEntryPreimage(entry, last, this.network.passphrase).toXdr());
    const { publicKey, signature } = signers[0]?.signatures?.[0] ?? {};
    const signed = address === from && publicKey === from && Keypair.fromPublicKey(from).verify(digest, signature);
    if (!signed || !this.accounts.has(from)) fail("Error(Auth, InvalidAction): failed account authentication");
    const record = contractData(from, xdr.ScVal.scvLedgerKeyNonce(new xdr.ScNonceKey({ nonce })), "temporary");
    if (this.entry(id(record.key))?.liveUntil >= next) fail("Error(Auth, ExistingValue): nonce already exists");
    return { ...record, liveUntil: Math.max(last, next + MIN_TEMPORARY_TTL - 1) };
  }

  #holdingEntry(address, holding = { balance: 0n, limit: 0n, flags: 0 }) {
    if (StrKey.isValidContract(address)) {
      const key = xdr.ScVal.scvVec([xdr.ScVal.scvSymbol("Balance"), new Address(address).toScVal()]);
      return contractData(this.network.usdc.address, key, "persistent");
    }
    const where = { accountId: accountId(address), asset: this.asset.toTrustLineXdrObject() };
    const entry = new xdr.TrustLineEntry({ ...where, ...holding, ext: xdr.TrustLineEntryExt.v0() });
    return {
      key: xdr.LedgerKey.trustline(new xdr.LedgerKeyTrustLine(where)),
      data: xdr.LedgerEntryData.trustline(entry),
    };
  }

  #put({ key, data, liveUntil }) {
    this.#entries.set(id(key), { data, liveUntil, modified: this.height });
  }
}
