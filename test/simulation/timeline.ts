const MAX_STEPS = 2_000_000;

/**
 * Virtual time. A step runs one event and every promise that follows from it, so all code within a step belongs to the
 * process that owns the event. The world's own events have no owner.
 */
export class Timeline {
  step = 0;
  /** The process whose code is running. */
  current;
  #heap = [];
  #scheduled = 0;

  constructor(now) {
    this.now = now;
  }

  /** The event is dropped if its owner has died, or if its action has been cleared. */
  after(ms, owner, action) {
    const event = { time: this.now + Math.max(0, Math.ceil(ms)), order: this.#scheduled++, owner, action };
    const heap = this.#heap;
    let index = heap.length;
    for (; index > 0 && isEarlier(event, heap[(index - 1) >> 1]); index = (index - 1) >> 1)
      heap[index] = heap[(index - 1) >> 1];
    heap[index] = event;
    return event;
  }

  sleep(ms, owner = undefined) {
    return new Promise((resolve) => this.after(ms, owner, resolve));
  }

  /** Calls `isOver` after each step. Rejects if nothing is left to happen before it says so. */
  play(isOver) {
    return new Promise((resolve, reject) => {
      // A tick that is asked for by a microtask runs only when no microtask is left.
      const whenQuiet = () => process.nextTick(takeStep);
      const takeStep = () => {
        try {
          if (isOver()) return resolve();
          let event = this.#takeFirst();
          while (event && (!event.action || event.owner?.dead)) event = this.#takeFirst();
          if (!event || ++this.step > MAX_STEPS) throw new Error("the run does not end");
          this.now = event.time;
          this.current = event.owner;
          event.action();
          Promise.resolve().then(whenQuiet);
        } catch (error) {
          reject(error);
        }
      };
      Promise.resolve().then(whenQuiet);
    });
  }

  #takeFirst() {
    const heap = this.#heap;
    const [first, last] = [heap[0], heap.pop()];
    if (heap.length === 0) return first;
    let index = 0;
    for (let child = 1; child < heap.length; child = 2 * index + 1) {
      if (child + 1 < heap.length && isEarlier(heap[child + 1], heap[child])) child += 1;
      if (!isEarlier(heap[child], last)) break;
      heap[index] = heap[child];
      index = child;
    }
    heap[index] = last;
    return first;
  }
}

function isEarlier(a, b) {
  return a.time < b.time || (a.time === b.time && a.order < b.order);
}
