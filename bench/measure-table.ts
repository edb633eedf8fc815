import { table } from "../src/cli/output.ts";

const DECIMALS = { µs: 0, ms: 1, MB: 1, kB: 2, "/s": 0 } as const;
const HEADINGS = ["measure", "Purser", "baseline", "ratio", "goal", ""];

export interface Measure {
  name: string;
  unit: keyof typeof DECIMALS;
  purser: number;
  baseline?: { name: string; figure: number };
  /** The goal: a ratio where there is a baseline, and otherwise a figure in `unit`. */
  atMost?: number;
}

export function measureTable(measures: readonly Measure[]): string[] {
  const goals = measures.filter(({ atMost }) => atMost !== undefined);
  const missed = goals.filter(isMissed).length;
  const summary = missed > 0 ? `MISSED ${missed} of ${goals.length} goals.` : "No goal was missed.";
  return [...table([HEADINGS, ...measures.map(cellsOf)]), "", summary];
}

function scoreOf({ purser, baseline }: Measure): number {
  return baseline ? purser / baseline.figure : purser;
}

function isMissed(measure: Measure): boolean {
  return measure.atMost !== undefined && scoreOf(measure) > measure.atMost;
}

function cellsOf(measure: Measure): string[] {
  const { name, unit, purser, baseline, atMost } = measure;
  const shown = (figure: number): string => `${figure.toFixed(DECIMALS[unit])} ${unit}`;
  const comparison = baseline ? [`${shown(baseline.figure)} ${baseline.name}`, scoreOf(measure).toFixed(2)] : ["", ""];
  const verdict =
    atMost === undefined ? ["none"] : [`≤ ${atMost} ${baseline ? "×" : unit}`, isMissed(measure) ? "MISSED" : "met"];
  return [name, shown(purser), ...comparison, ...verdict];
}
