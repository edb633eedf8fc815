import { readFileSync } from "node:fs";

// Linux only.

const MB_PER_KIB = 1024 / 1e6;

export function peakMegabytes(pid: number): number {
  return megabytesOf(pid, "VmHWM");
}

export function residentMegabytes(pid: number): number {
  return megabytesOf(pid, "VmRSS");
}

function megabytesOf(pid: number, field: string): number {
  const kibibytes = readFileSync(`/proc/${pid}/status`, "utf8").match(new RegExp(`^${field}:\\s*(\\d+) kB`, "m"))?.[1];
  if (!kibibytes) throw new Error(`The kernel gives no ${field} for process ${pid}.`);
  return Number(kibibytes) * MB_PER_KIB;
}
