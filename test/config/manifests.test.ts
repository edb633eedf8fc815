import { expect, test } from "vitest";
import manifest from "../../manifest.json";
import { name, version } from "../../package.json";
import server from "../../server.json";
import { LIMIT_VARIABLES } from "../../src/config/limits.ts";
import { KEY_VARIABLES, VARIABLE_NAMES } from "../../src/config/variables.ts";

const [listed] = server.packages;

const SETTINGS = {
  "manifest.json": Object.entries(manifest.server.mcp_config.env).map(([variable, placeholder]) => {
    const field = manifest.user_config[placeholder.match(/^\$\{user_config\.(\w+)\}$/)[1]];
    return { ...field, name: variable, isSecret: field.sensitive };
  }),
  "server.json": listed.environmentVariables,
};

test("the bundle's manifest and the registry's entry describe this version", () => {
  expect([manifest.version, server.version, listed.version]).toEqual([version, version, version]);
  expect(listed.identifier).toBe(name);
});

test.for(Object.entries(SETTINGS))("%s offers real settings, with the limits, and hides the keys", ([, settings]) => {
  const names = settings.map((setting) => setting.name);
  expect(VARIABLE_NAMES).toEqual(expect.arrayContaining(names));
  expect(names).toEqual(expect.arrayContaining(Object.values(LIMIT_VARIABLES)));
  const secrets = settings.filter((setting) => setting.isSecret).map((setting) => setting.name);
  expect(secrets).toEqual([...Object.values(KEY_VARIABLES), "PURSER_PASSPHRASE"]);
  // A host would pass a default as a variable, which overrides a tighter limit in the owner's config.json.
  expect(settings.filter((setting) => "default" in setting)).toEqual([]);
});
