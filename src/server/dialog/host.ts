import type { ClientCapabilities, ServerContext } from "@modelcontextprotocol/server";
import type { Result } from "../../core/errors.ts";
import type { Tool, ToolOutput } from "../../tools/define-tool.ts";
import { requestLimit } from "../../tools/request-limit.ts";

/** A host on stdio that can show its user a form. That user started the process, and so is the owner. */
export interface Host {
  /** A 2025-era host is sent a request during the call. A later one is answered with the form, and calls again. */
  era: "legacy" | "modern";
  request: ServerContext["mcpReq"];
}

/** Before there were modes, a bare `elicitation` meant forms. */
export function showsForms(capabilities: ClientCapabilities | undefined): boolean {
  const modes = capabilities?.elicitation;
  return modes !== undefined && (modes.form !== undefined || modes.url === undefined);
}

/** The id of the question for the owner that a call has ended in. Only fields that Purser itself writes are read. */
export function questionIn(tool: Tool, result: Result<ToolOutput>): string | undefined {
  const about = result.ok
    ? tool === requestLimit && result.value
    : result.error.code === "approval_required" && result.details?.payment;
  const { id, status } = (about || {}) as { id?: string; status?: string };
  return status === "awaiting_approval" ? id : undefined;
}
