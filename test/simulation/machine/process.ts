import { startBackground } from "../../../src/offline/background.ts";
import { Chores } from "../../../src/purchase/chores.ts";
import { createPurser } from "../../../src/purchase/purser.ts";
import { CallGate } from "../../../src/server/call-gate.ts";
import { runTool } from "../../../src/server/run-tool.ts";
import { DEFAULT_AGENT } from "../../../src/spending/payment.ts";
import { CORE_TOOLS } from "../../../src/tools/catalogue.ts";

const TOOLS = new Map(CORE_TOOLS.map((tool) => [tool.name, tool]));

/** One `purser serve`, from where the MCP SDK hands it a call. */
export class Process {
  dead = false;
  stopping = false;
  lastIdAt = 0;
  ids = 0;
  #run;
  #server;
  #stopBackground;
  #waiting = new Set();

  constructor(run, name, environment) {
    this.#run = run;
    this.name = name;
    run.timeline.after(0, this, () => {
      const purser = createPurser({ environment, local: true });
      this.#server = { purser, agent: DEFAULT_AGENT, gate: new CallGate(), replies: new Chores(), request: {} };
      if (run.plan.background && !run.healed) this.#stopBackground = startBackground(purser);
    });
  }

  /** Runs `work` in this process. Gives undefined if the process dies first. */
  enter(work) {
    if (this.dead) return Promise.resolve();
    return new Promise((resolve) => {
      this.#waiting.add(resolve);
      this.#run.timeline.after(0, this, async () => {
        const result = await work(this.#server);
        this.#waiting.delete(resolve);
        resolve(this.dead ? undefined : result);
      });
    });
  }

  /** What a command of the owner's would do. Undefined if it fails. */
  command(work) {
    return this.enter(({ purser }) => purser.chores.attempt("running a command", work(purser.context().value)));
  }

  /** The JSON of the reply. */
  call(name, args, cancelled = new AbortController().signal) {
    return this.enter(async (server) => {
      const result = await runTool({ ...server, tool: TOOLS.get(name), args, cancelled });
      if (this.dead || this.#run.mayCrash(this, "crash before a reply")) return undefined;
      return result.structuredContent ?? JSON.parse(result.content[0].text);
    });
  }

  /** As SIGTERM. */
  async stop() {
    this.stopping = true;
    await this.enter(({ purser }) => {
      this.#stopBackground?.();
      return purser.close();
    });
    if (!this.dead) this.#run.count("process stopped in good order");
    this.kill();
  }

  kill() {
    if (this.dead) return;
    this.dead = true;
    this.#run.mishaps += 1;
    this.#run.note(`${this.name} ends`);
    this.#run.disk.rollBack(this);
    for (const resolve of this.#waiting) resolve(undefined);
  }
}
