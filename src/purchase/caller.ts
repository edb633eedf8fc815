/** `gotAnswer` is false for a failure, and for a caller that had gone. It never rejects. */
export type AfterReply = (gotAnswer: boolean) => Promise<void>;

/** Whoever waits for an operation: an MCP request, or a command. */
export interface Caller {
  /** Aborts when the caller cancels, or when it must be answered now. Nothing is signed after that. */
  leaving: AbortSignal;
  progress(message: string): void;
  /** Runs once the reply has been written, and again with false if it turns out that the caller had just given up. */
  afterReply(action: AfterReply): void;
}

/** For work that nobody waits for, and whose answer is read later. */
export function nobody(): Caller {
  return { leaving: new AbortController().signal, progress: () => {}, afterReply: () => {} };
}
