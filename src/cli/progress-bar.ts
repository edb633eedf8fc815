import type { Progress } from "../bazaar/crawl/crawl.ts";

const WIDTH = 30;
const STEPS_IN_A_LOG = 10;

/** On stderr. A terminal has one line that is redrawn, and a log has a line for each tenth. */
export class ProgressBar {
  readonly #title: string;
  #step: number | undefined;

  constructor(title: string) {
    this.#title = title;
  }

  show({ done, total }: Progress): void {
    const share = total ? Math.min(1, done / total) : 0;
    const bar = "#".repeat(Math.round(share * WIDTH)).padEnd(WIDTH, "-");
    const line = `${this.#title} [${bar}] ${done}${total ? `/${total}` : ""}`;
    const step = Math.floor(share * STEPS_IN_A_LOG);
    if (process.stderr.isTTY) process.stderr.write(`\r${line}\u001b[K`);
    else if (step !== this.#step) process.stderr.write(`${line}\n`);
    this.#step = step;
  }

  end(): void {
    if (process.stderr.isTTY && this.#step !== undefined) process.stderr.write("\n");
  }
}
