import { readdirSync, readFileSync } from "node:fs";
import { request } from "node:http";
import { join } from "node:path";
import { pipeline } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import { listenWith } from "../../src/net/listen.ts";
import { apart, attempt, bin, node, sandboxOverHttp, TOKEN } from "./programs.ts";

const APPLY = ["server-initialize", "ping", "tools-list", "server-sse-multiple-streams", "dns-rebinding-protection"];

/** By the capability that each needs. A server answers only for those that it declares. */
const UNDECLARED = {
  logging: ["logging-set-level"],
  completions: ["completion-complete"],
  resources: [
    "resources-list",
    "resources-read-text",
    "resources-read-binary",
    "resources-templates-read",
    "resources-subscribe",
    "resources-unsubscribe",
  ],
  prompts: [
    "prompts-list",
    "prompts-get-simple",
    "prompts-get-with-args",
    "prompts-get-embedded-resource",
    "prompts-get-with-image",
  ],
};

/** Each needs a tool of the suite's own, such as test_simple_text, which a wallet has no business serving. */
const NEED_A_FIXTURE_TOOL = [
  "tools-call-simple-text",
  "tools-call-image",
  "tools-call-audio",
  "tools-call-embedded-resource",
  "tools-call-mixed-content",
  "tools-call-with-logging",
  "tools-call-error",
  "tools-call-with-progress",
  "tools-call-sampling",
  "tools-call-elicitation",
  "elicitation-sep1034-defaults",
  "elicitation-sep1330-enums",
  "json-schema-2020-12",
  "server-sse-polling",
];

/** The suite cannot send a token. All else passes unchanged, Host and Origin included. */
async function withToken(url) {
  const proxy = await listenWith((incoming, outgoing) => {
    const headers = { ...incoming.headers, authorization: `Bearer ${TOKEN}` };
    const onward = request(url, { method: incoming.method, headers }, (answer) =>
      pipeline(answer, outgoing.writeHead(answer.statusCode, answer.headers), () => {}),
    );
    onward.on("error", () => outgoing.destroy());
    incoming.pipe(onward);
  });
  onTestFinished(proxy.close);
  return `${proxy.url}/mcp`;
}

test("every scenario that applies passes, and each of the rest has a reason", async () => {
  const { url, agent } = await sandboxOverHttp();
  const place = apart();
  const args = ["server", "--url", await withToken(url), "--suite", "all", "--output-dir", "results"];
  const { stdout, stderr } = await attempt(node(24), [bin("conformance"), ...args], place);
  expect(stdout, stderr).toContain("SUMMARY");

  const results = join(place.cwd, "results");
  const checksOf = Object.fromEntries(
    readdirSync(results).map((folder) => [
      folder.match(/^server-(.+)-\d{4}-\d\d-\d\dT/)[1],
      JSON.parse(readFileSync(join(results, folder, "checks.json"), "utf8")),
    ]),
  );
  const known = [...APPLY, ...Object.values(UNDECLARED).flat(), ...NEED_A_FIXTURE_TOOL];
  expect(Object.keys(checksOf).sort()).toEqual(known.sort());
  expect(Object.keys(agent.client.getServerCapabilities())).toEqual(["tools"]);

  for (const scenario of APPLY) {
    const verdicts = checksOf[scenario].filter(({ status }) => status !== "INFO");
    expect(verdicts, scenario).not.toEqual([]);
    expect(verdicts.filter(({ status }) => status !== "SUCCESS")).toEqual([]);
  }
  for (const scenario of Object.values(UNDECLARED).flat()) {
    expect(checksOf[scenario][0].errorMessage, scenario).toContain("-32601");
  }
});
