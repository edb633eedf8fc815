import { MINUTE, SECOND } from "../../../src/core/clock.ts";
import { httpFailure } from "../../../src/net/message.ts";

export function json(status, value, headers = {}) {
  const body = Buffer.from(JSON.stringify(value));
  return { status, headers: { "content-type": "application/json", ...headers }, body };
}

/** Carries a request to its host, and the answer back. Whatever is sent counts as seen, also if it never arrives. */
export function send(run, request, { timeoutMs, signal, onHeaders }, open) {
  const { timeline, random } = run;
  const process = timeline.current;
  return new Promise((resolve) => {
    if (process.dead) return;
    const end = (reply) => {
      timeout.action = undefined;
      open.delete(drop);
      signal?.removeEventListener("abort", cancel);
      resolve(reply);
    };
    const drop = () => end(httpFailure("unreachable", "The connection was lost."));
    const cancel = () => end(httpFailure("cancelled", "The request was given up."));
    const lose = () => random.chance(0.96) && timeline.after(latency(), process, drop);
    const latency = () => random.between(1, 30);
    const timeout = timeline.after(timeoutMs, process, drop);
    if (signal?.aborted) return cancel();
    signal?.addEventListener("abort", cancel);
    open.add(drop);

    run.note(`${process.name} sends to ${request.url.href}`);
    const serve = run.hostOf(request.url).receive(request);
    const receive = (response) => {
      if (!open.has(drop)) return;
      onHeaders?.(response.headers);
      if (run.strikes("answer cut after its headers")) drop();
      else end({ ok: true, response });
    };
    const arrive = () => {
      const response = serve();
      if (run.strikes("answer lost")) return lose();
      const delay = run.strikes("answer late")
        ? random.between(SECOND, random.chance(0.04) ? 6 * MINUTE : 9 * SECOND)
        : latency();
      timeline.after(delay, process, () => receive(response));
    };
    if (run.strikes("request lost")) lose();
    else timeline.after(latency(), undefined, arrive);
    if (run.strikes("request repeated")) timeline.after(random.between(1, random.pick([30, MINUTE])), undefined, serve);
    run.mayCrash(process, "crash after a send");
  });
}
