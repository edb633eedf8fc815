import { JSONRPCErrorResponseSchema } from "@modelcontextprotocol/sdk/types.js";
import { expect, test } from "vitest";
import { agentHere } from "../support/agents.ts";
import { signer } from "../support/homes.ts";
import { answer, server } from "../support/sellers.ts";
import { fleet, HOME_TOKEN } from "./rig.ts";

test("a request that is turned away gets an error response that MCP's schema accepts", async () => {
  const { post } = await fleet(signer());
  for (const { text } of [await post("wrong"), await post(HOME_TOKEN, undefined, { origin: "null" })]) {
    expect(JSONRPCErrorResponseSchema.safeParse(JSON.parse(text)).error).toBeUndefined();
  }
});

test("each client that initializes gets a session id of its own, whatever headers it sends", async () => {
  const { post } = await fleet(signer());
  const idFor = async (message, headers) => (await post(HOME_TOKEN, message, headers)).headers.get("mcp-session-id");
  const params = { protocolVersion: "2025-11-25", capabilities: {}, clientInfo: { name: "test", version: "1" } };
  const version = { "mcp-protocol-version": "2025-11-25" };

  const ids = await Promise.all(
    [{}, version, { ...version, "mcp-method": "initialize" }].map((headers) =>
      idFor({ id: 1, method: "initialize", params }, headers),
    ),
  );
  expect(new Set(ids.filter(Boolean)).size).toBe(3);
  expect(await idFor({ id: 2, method: "ping" }, { ...version, "mcp-session-id": ids[0] })).toBeNull();

  const _meta = {
    "io.modelcontextprotocol/protocolVersion": "2026-07-28",
    "io.modelcontextprotocol/clientCapabilities": {},
  };
  const sessionless = { "mcp-protocol-version": "2026-07-28", "mcp-method": "tools/list" };
  const listed = await post(HOME_TOKEN, { id: 1, method: "tools/list", params: { _meta } }, sessionless);
  expect([listed.status, listed.headers.get("mcp-session-id")]).toEqual([200, null]);
});

test("inspect_endpoint is marked read-only, so it sends no method that is meant to change things", async () => {
  const free = await server((_request, response) => answer(response, {}));
  const agent = await agentHere(signer());
  for (const method of ["delete", " PUT", "PATCH"])
    expect((await agent.call("inspect_endpoint", { url: free.url, method })).error.code).toBe("invalid_input");
  expect(free.requests).toEqual([]);
});
