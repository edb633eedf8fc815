import { expect, test } from "vitest";
import { command } from "../support/agents.ts";
import { emptyHome } from "../support/homes.ts";

test.each([
  ["wallet creat", "Did you mean create"],
  ["wallet export", "Nothing was paid. `purser wallet create` makes one for free;"],
  ["wallet import --network bsae", 'does not pay on "bsae"'],
  ["wallet import key.txt --from-402md", "both given"],
  ["audit --head 04fe58", "64 hexadecimal digits"],
  ["ledger --before yesterday", "a payment's id"],
])("`purser %s` says what is wrong", async (line, advice) => {
  expect(await command(line.split(" "), emptyHome())).toMatchObject({
    code: 1,
    stdout: "",
    stderr: expect.stringContaining(advice),
  });
});

test("wallet alone, and wallet encrypt, take --json", async () => {
  const environment = emptyHome();
  const { address, file } = (await command(["wallet", "create", "--json"], environment)).json;
  expect((await command(["wallet", "--json"], environment)).json.address).toBe(address);
  const locked = { ...environment, PURSER_PASSPHRASE: "horse" };
  expect((await command(["wallet", "encrypt", "--json"], locked)).json).toEqual({ file, encrypted: true });
});
