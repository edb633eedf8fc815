import { hash } from "node:crypto";

/** Marsaglia's xorshift128. Every choice of a run comes from one of these. */
export class Random {
  #state;

  constructor(seed) {
    const digest = hash("sha256", String(seed), "buffer");
    this.#state = Uint32Array.from([0, 4, 8, 12], (offset) => digest.readUInt32LE(offset));
  }

  /** From 0 up to, and without, 1. */
  next() {
    const state = this.#state;
    const mixed = state[0] ^ (state[0] << 11);
    state[0] = state[1];
    state[1] = state[2];
    state[2] = state[3];
    state[3] ^= (state[3] >>> 19) ^ mixed ^ (mixed >>> 8);
    return state[3] / 2 ** 32;
  }

  chance(probability) {
    return probability > 0 && this.next() < probability;
  }

  between(least, most) {
    return least + Math.floor(this.next() * (most - least + 1));
  }

  pick(list) {
    return list[this.between(0, list.length - 1)];
  }

  /** A key of `weights`, each as likely as its value. */
  weighted(weights) {
    let left = this.next() * Object.values(weights).reduce((sum, weight) => sum + weight);
    for (const name in weights) {
      left -= weights[name];
      if (left < 0) return name;
    }
  }

  bytes(length) {
    const bytes = Buffer.allocUnsafe(length);
    for (let index = 0; index < length; index++) bytes[index] = this.next() * 256;
    return bytes;
  }
}
