import { useEffect, useLayoutEffect, useState } from "preact/hooks";

/** Longer than a double click, and than it takes to stop a click that has begun. */
const SETTLE_MS = 600;

/** False for a moment after what `look` sees has changed, so that a click meant for the old thing does nothing. */
export function useSteady(look: () => unknown): boolean {
  const [seen, setSeen] = useState<{ value: unknown; steady: boolean }>();
  useLayoutEffect(() => {
    const value = look();
    if (!seen || seen.value !== value) setSeen({ value, steady: false });
  });
  useEffect(() => {
    if (!seen || seen.steady) return;
    const timer = setTimeout(() => setSeen({ ...seen, steady: true }), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [seen]);
  return seen?.steady ?? false;
}
