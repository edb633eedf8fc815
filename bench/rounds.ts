export function median(figures: readonly number[]): number {
  const sorted = figures.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  const [low, high] = [sorted[Math.floor(middle)], sorted[Math.ceil(middle)]];
  if (low === undefined || high === undefined) throw new Error("There is no median of no figures.");
  return (low + high) / 2;
}

/**
 * Each contender's median over the rounds. They take turns, and the order is reversed every round, so that a
 * machine that speeds up or slows down favours nobody.
 */
export async function alternate<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>> {
  const runs = (Object.keys(contenders) as Name[]).map((name) => ({ name, figures: [] as number[] }));
  for (let round = 0; round < rounds; round++) {
    for (const { name, figures } of runs) figures.push(await contenders[name]());
    runs.reverse();
  }
  return Object.fromEntries(runs.map(({ name, figures }) => [name, median(figures)])) as Record<Name, number>;
}
