import { here } from "./here.ts";

/** As in the real one, ids rise within a process, also when its clock goes back. */
export function v7() {
  const { timeline, random } = here.run;
  const process = timeline.current;
  process.lastIdAt = Math.max(process.lastIdAt, Date.now());
  const hex = (value, digits) => value.toString(16).padStart(digits, "0");
  return hex(process.lastIdAt, 12) + hex(process.ids++, 8) + hex(random.between(0, 2 ** 32 - 1), 12);
}
