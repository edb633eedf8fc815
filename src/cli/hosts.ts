import { join } from "node:path";
import { type Environment, readVariable } from "../config/variables.ts";

export interface Machine {
  platform: NodeJS.Platform;
  userHome: string;
  environment: Environment;
}

/** An MCP host, and where it lists its servers. */
export interface Host {
  name: string;
  title: string;
  section: "mcpServers" | "servers";
  /** Whether an entry names its transport. */
  typed: boolean;
  file(machine: Machine): string;
}

export const HOSTS: readonly Host[] = [
  {
    name: "claude-desktop",
    title: "Claude Desktop",
    section: "mcpServers",
    typed: false,
    file: (machine) => join(applicationSettings(machine), "Claude", "claude_desktop_config.json"),
  },
  {
    name: "claude-code",
    title: "Claude Code",
    section: "mcpServers",
    typed: true,
    file: ({ userHome, environment }) =>
      join(readVariable(environment, "CLAUDE_CONFIG_DIR") ?? userHome, ".claude.json"),
  },
  {
    name: "cursor",
    title: "Cursor",
    section: "mcpServers",
    typed: false,
    file: ({ userHome }) => join(userHome, ".cursor", "mcp.json"),
  },
  {
    name: "vscode",
    title: "VS Code",
    section: "servers",
    typed: true,
    file: (machine) => join(applicationSettings(machine), "Code", "User", "mcp.json"),
  },
];

/** "VS Code", "vs-code" and "vscode" are one host. */
export function findHost(typed: string): Host | undefined {
  const letters = (name: string): string => name.toLowerCase().replace(/[^a-z]/g, "");
  return HOSTS.find((host) => letters(host.name) === letters(typed));
}

function applicationSettings({ platform, userHome, environment }: Machine): string {
  if (platform === "darwin") return join(userHome, "Library", "Application Support");
  if (platform === "win32") return readVariable(environment, "APPDATA") ?? join(userHome, "AppData", "Roaming");
  return readVariable(environment, "XDG_CONFIG_HOME") ?? join(userHome, ".config");
}
