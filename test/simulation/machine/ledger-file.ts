// The simulated ledger has no file to make or to check.

export async function readyLedgerFile() {}
