import { here, later } from "./here.ts";

class Timer {
  constructor(event) {
    this.event = event;
  }

  unref() {
    return this;
  }
}

/** For good, so only a process that does nothing but simulate may call it. */
export function takeOverTime() {
  Date.now = () => here.run.clock();
  performance.now = () => here.run.timeline.now - here.run.plan.start;
  globalThis.setTimeout = (action, ms, ...values) => new Timer(later(Math.max(1, ms), () => action(...values)));
  globalThis.clearTimeout = (timer) => {
    if (timer) timer.event.action = undefined;
  };
  globalThis.seededRandom = () => here.run.random.next();
}
