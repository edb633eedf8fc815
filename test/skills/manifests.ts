import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { agentHere } from "../support/agents.ts";
import { signer, tempFolder } from "../support/homes.ts";

export const PAYEE = "0x00000000000000000000000000000000000001e5";

/** A manifest for a scripted seller. `payment` and each endpoint are YAML. */
export function manifest({
  origin = "https://seller.example",
  payTo = PAYEE,
  payment = `{ asset: USDC, networks: [{ network: base-sepolia, payTo: ${payTo} }] }`,
  endpoints = ["{ path: /item, method: POST, priceUsdc: 0.01 }"],
  more = "",
} = {}) {
  const list = endpoints.map((endpoint) => `  - ${endpoint}\n`).join("");
  return `---\nname: weather\ndescription: Météo\nbase_url: ${origin}\npayment: ${payment}\nendpoints:\n${list}${more}---\n\n# Guide\n`;
}

export function saved(content, name = "SKILL.md") {
  const path = join(tempFolder(), name);
  writeFileSync(path, content);
  return path;
}

export function skilledAgent(environment = {}, options = {}) {
  return agentHere(signer({ PURSER_TOOLSETS: "skills", ...environment }), options);
}
