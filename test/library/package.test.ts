import { execFile } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { transformSync } from "esbuild";
import { expect, test } from "vitest";
import * as z from "zod";
import { VARIABLE_NAMES } from "../../src/config/variables.ts";
import { CORE_TOOLS } from "../../src/tools/catalogue.ts";
import { DEAD_URL, emptyHome, tempFolder } from "../support/homes.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

function node(args, cwd, env = {}) {
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd, env: { HOME: cwd, ...env }, timeout: 20_000 }, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, output: stdout + stderr }),
    );
  });
}

function projectWith(program) {
  const project = tempFolder();
  mkdirSync(join(project, "node_modules"));
  symlinkSync(ROOT, join(project, "node_modules", "purser-mcp"), "junction");
  writeFileSync(join(project, "program.mjs"), transformSync(program, { loader: "ts" }).code);
  return project;
}

function typeOf(schema) {
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(" | ");
  if (Array.isArray(schema.type)) return schema.type.join(" | ");
  if (schema.enum) return schema.enum.map((value) => JSON.stringify(value)).join(" | ");
  if (schema.type === "array") return `(${typeOf(schema.items)})[]`;
  if (schema.type === "object") return `Record<string, ${typeOf(schema.additionalProperties)}>`;
  return schema.type === "integer" ? "number" : (schema.type ?? "unknown");
}

/** Lines that compile only if the method takes exactly the tool's arguments. */
function claimsAbout({ name, input }) {
  const method = name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
  const parameters = `Parameters<OpenedPurser["${method}"]>`;
  const { properties } = z.toJSONSchema(input, { io: "input" });
  if (Object.keys(properties).length === 0) return [`same<${parameters}, []>(true);`];
  const fields = Object.entries(properties).map(([key, schema]) =>
    input.shape[key].safeParse(undefined).success
      ? `${key}?: ${typeOf(schema)} | undefined`
      : `${key}: ${typeOf(schema)}`,
  );
  const wanted = `{ ${fields.join("; ")} }`;
  return [`same<${parameters}[0], ${wanted}>(true);`, `same<keyof ${parameters}[0], keyof ${wanted}>(true);`];
}

test("the published types need no other package, narrow, and have the tools' arguments and every setting", async () => {
  const project = tempFolder();
  const installed = join(project, "node_modules", "purser-mcp");
  cpSync(join(ROOT, "dist"), join(installed, "dist"), { recursive: true, filter: (path) => !path.endsWith(".js") });
  cpSync(join(ROOT, "package.json"), join(installed, "package.json"));
  const consumer = `
    import { type OpenedPurser, openPurser, type PurserSettings } from "purser-mcp";
    declare function same<A, B>(claim: [A, B] extends [B, A] ? true : false): void;
    ${CORE_TOOLS.flatMap(claimsAbout).join("\n")}
    same<keyof PurserSettings, ${typeOf({ enum: VARIABLE_NAMES })}>(true);

    // @ts-expect-error
    const purser = openPurser({ home: "/srv/till" });
    const sale = await purser.payOffline({ cardToken: "tok_1", amount: "1" });
    // @ts-expect-error
    sale.proof;
    sale.accepted ? purser.verifyProof(sale) : sale.requireOnline;
    const summary = await purser.spendingSummary();
    summary.error ? summary.error.code === "bad_config" : summary.queue.depth;`;
  writeFileSync(join(project, "consumer.mts"), consumer);

  const options = "--noEmit --strict --exactOptionalPropertyTypes --module nodenext --target es2022 --lib es2022";
  const tsc = join(ROOT, "node_modules", "typescript", "bin", "tsc");
  expect(await node([tsc, ...options.split(" "), "consumer.mts"], project)).toEqual({ code: 0, output: "" });
});

test("the point-of-sale example takes a payment, and refuses one that is too large", async () => {
  const project = projectWith(readFileSync(join(ROOT, "examples", "point-of-sale.ts"), "utf8"));
  const home = emptyHome();
  expect(await node(["program.mjs", "order-1", "tok_1", "12.50"], project, home)).toEqual({
    code: 0,
    output: expect.stringMatching(/^Accepted 12.50 GBP: queued.\nProof \S{86} is valid.\n$/),
  });
  expect(await node(["program.mjs", "order-2", "tok_1", "40"], project, home)).toEqual({
    code: 1,
    output: expect.stringMatching(/over_exposure.*\nTake this payment online/),
  });
});

test("a program that never closes still ends, with a payment queued, and its next run is a new payment", async () => {
  const project = projectWith(`
    import { openPurser } from "purser-mcp";
    const { queued, retry } = await openPurser().payOffline({ cardToken: "tok_1", amount: "1" });
    console.log(queued && !retry);`);
  const home = emptyHome({ PURSER_HUB_URL: DEAD_URL, PURSER_HUB_KEY: "the-merchant-key" });
  for (const _run of [1, 2]) expect(await node(["program.mjs"], project, home)).toEqual({ code: 0, output: "true\n" });
});
