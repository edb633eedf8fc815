// A crawl makes garbage fast and keeps little, and V8 answers that by growing the heap by some 60 MB. These
// flags are read whenever the heap is about to grow, so they can be set for the length of a crawl.
const SMALL = ["--semi-space-growth-factor=1", "--heap-growing-percent=20", "--optimize-for-size"];
const USUAL = ["--semi-space-growth-factor=2", "--heap-growing-percent=0", "--no-optimize-for-size"];

let allowed = false;

/** For Purser's own process. A program that uses the library keeps its heap as it set it. */
export function allowSmallHeap(): void {
  allowed = true;
}

export async function withSmallHeap<T>(work: () => Promise<T>): Promise<T> {
  if (!allowed) return work();
  const { setFlagsFromString } = await import("node:v8");
  for (const flag of SMALL) setFlagsFromString(flag);
  try {
    return await work();
  } finally {
    for (const flag of USUAL) setFlagsFromString(flag);
  }
}
