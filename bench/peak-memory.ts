import { readFileSync } from "node:fs";

const MB_PER_KIB = 1024 / 1e6;

/** Linux only. */
export function peakMegabytes(pid: number): number {
  const kibibytes = readFileSync(`/proc/${pid}/status`, "utf8").match(/^VmHWM:\s*(\d+) kB/m)?.[1];
  if (!kibibytes) throw new Error(`The kernel gives no peak memory for process ${pid}.`);
  return Number(kibibytes) * MB_PER_KIB;
}
