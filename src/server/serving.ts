/** The largest MCP message on either transport: room for the largest request body, escaped. */
export const MAX_MESSAGE_BYTES = 10 * 1024 * 1024;

export interface Serving {
  /** Resolves when there is nobody left to serve. */
  ended: Promise<void>;
  close(): Promise<void>;
}
