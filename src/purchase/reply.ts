import type { AfterReply } from "./caller.ts";

/** What is to be written down once it is known whether a caller got its answer. */
export class Reply {
  readonly #actions: AfterReply[] = [];
  #gotAnswer: boolean | undefined;

  /** Work that outlives its call may ask late. Whatever it has by then, the caller did not get it. */
  readonly after = (action: AfterReply): void => {
    if (this.#gotAnswer === undefined) this.#actions.push(action);
    else void action(false);
  };

  /** An answer can turn out to be lost after all. A lost one stays lost. */
  async settle(gotAnswer: boolean): Promise<void> {
    if (this.#gotAnswer === false || this.#gotAnswer === gotAnswer) return;
    this.#gotAnswer = gotAnswer;
    await Promise.all(this.#actions.map((action) => action(gotAnswer)));
  }
}
