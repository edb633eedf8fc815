import { useEffect, useState } from "preact/hooks";
import { SECOND } from "../../core/clock.ts";
import type { Refusal } from "../../core/errors.ts";
import { change, type Input, type Output, type RouteName, read } from "./api.ts";

export const POLL_MS = 1.5 * SECOND;

export interface Live<T> {
  /** The last good answer, which stays while a newer one is fetched or fails. */
  data?: T;
  error?: Refusal["error"];
}

/** Reads a route again when its input or `revision` changes, after any change made here, and `everyMs` after each answer. */
export function useLive<Name extends RouteName>(
  name: Name,
  input: Input<Name>,
  { everyMs, revision }: { everyMs?: number; revision?: string },
): Live<Output<Name>> {
  const [live, setLive] = useState<Live<Output<Name>>>({});
  const [asking] = useState(() => ({ again: () => {} }));

  useEffect(() => {
    let [stopped, busy, overtaken] = [false, false, false];
    let timer: ReturnType<typeof setTimeout> | undefined;
    // One request at a time: a slow search must neither pile up nor be answered out of order.
    async function ask(): Promise<void> {
      overtaken = busy;
      if (busy) return;
      busy = true;
      clearTimeout(timer);
      const result = await read(name, input);
      busy = false;
      if (stopped) return;
      setLive(({ data }) => (result.ok ? { data: result.value } : { data, error: result.error }));
      const passing = !result.ok && result.error.code !== "invalid_input";
      if (overtaken) void ask();
      else if (everyMs || passing) timer = setTimeout(ask, passing ? POLL_MS : everyMs);
    }
    asking.again = ask;
    void ask();
    return () => {
      stopped = true;
      clearTimeout(timer);
    };
  }, [name, JSON.stringify(input), everyMs]);

  const [seen] = useState({ revision });
  useEffect(() => {
    if (seen.revision !== revision) asking.again();
    seen.revision = revision;
  }, [revision]);
  useEvent("changed", () => asking.again());
  useEvent("visibilitychange", () => document.hidden || asking.again());
  return live;
}

export function useEvent(name: string, listener: () => unknown): void {
  const [latest] = useState({ listener });
  latest.listener = listener;
  useEffect(() => {
    const heard = (): unknown => latest.listener();
    addEventListener(name, heard);
    return () => removeEventListener(name, heard);
  }, [name]);
}

/** A change, and why it last failed. */
export function useChange<Name extends RouteName>(name: Name) {
  const [error, setError] = useState<Refusal["error"]>();
  async function run(input: Input<Name>): Promise<Output<Name> | undefined> {
    const result = await change(name, input);
    setError(result.ok ? undefined : result.error);
    return result.ok ? result.value : undefined;
  }
  return { run, error, forget: () => setError(undefined) };
}
