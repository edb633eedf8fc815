import { homedir } from "node:os";
import { absolutePath } from "../config/home.ts";
import { LIMIT_VARIABLES } from "../config/limits.ts";
import { settingsFrom } from "../config/settings.ts";
import { type Environment, processEnvironment, readVariable, VARIABLE_NAMES } from "../config/variables.ts";
import { accept, refuse } from "../core/errors.ts";
import { oneLine } from "../core/text.ts";
import { mergeIntoHostFile } from "./host-file.ts";
import { findHost, HOSTS } from "./hosts.ts";
import { DONE, type Ending, jsonText, type Reporting, report, tell, write } from "./output.ts";

/** A host does not see the shell's variables. These are copied; the rest may hold a secret, and are only named. */
const COPIED = [
  "PURSER_TOOLSETS",
  "PURSER_HOME",
  "NETWORK",
  ...Object.values(LIMIT_VARIABLES),
  "PURSER_PRIVATE_HOSTS",
  "PURSER_OFFLINE",
];

interface Options extends Reporting {
  sandbox?: boolean;
  config?: string;
  print?: boolean;
}

export async function install(program: string, hostName: string, options: Options): Promise<Ending> {
  const host = findHost(hostName);
  if (!host) {
    const next = `Choose ${HOSTS.map(({ name }) => name).join(", ")}. For any other, copy the entry from --print.`;
    return refuse("invalid_input", { message: `Purser does not know the host "${oneLine(hostName, 40)}".`, next });
  }
  const environment = processEnvironment();
  const settings = options.sandbox ? undefined : settingsFrom(environment).current();
  if (settings && !settings.ok) return settings;

  const name = options.sandbox ? "purser-sandbox" : "purser";
  const env = options.sandbox ? {} : copiedVariables(environment);
  const entry = {
    ...(host.typed && { type: "stdio" }),
    // A host starts servers in another folder, and often without the user's PATH.
    command: process.execPath,
    args: [program, "serve", ...(options.sandbox ? ["--sandbox"] : [])],
    ...(Object.keys(env).length > 0 && { env }),
  };
  const file = options.config
    ? absolutePath(options.config)
    : host.file({ platform: process.platform, userHome: homedir(), environment });
  const left = options.sandbox
    ? []
    : VARIABLE_NAMES.filter((variable) => !COPIED.includes(variable) && readVariable(environment, variable));
  if (left.length > 0)
    tell(
      `Not copied, since they may hold secrets: ${left.join(", ")}. Add any that ${host.title} needs to the entry's "env".`,
    );

  if (options.print) {
    tell(`For ${host.title}, this belongs in ${file}`);
    await write(jsonText({ [host.section]: { [name]: entry } }));
    return DONE;
  }
  const merged = mergeIntoHostFile(file, host.section, name, entry);
  if (!merged.ok) return merged;
  return report(accept({ host: host.name, file, name, ...merged.value }), options, ({ changed, updated, backup }) =>
    changed
      ? [
          updated ? `Updated ${name} in ${file}` : `Added ${name} to ${file}`,
          ...(backup ? [`The file as it was is in ${backup}`] : []),
          `Restart ${host.title} to use it.`,
        ]
      : [`${file} already has ${name}. Nothing was changed.`],
  );
}

function copiedVariables(environment: Environment): Record<string, string> {
  return Object.fromEntries(
    COPIED.flatMap((name) => {
      const value = readVariable(environment, name);
      return value === undefined ? [] : [[name, name === "PURSER_HOME" ? absolutePath(value) : value]];
    }),
  );
}
