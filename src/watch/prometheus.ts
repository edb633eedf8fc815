export const PROMETHEUS_TEXT = "text/plain; version=0.0.4; charset=utf-8";

export type Sample = [labels: Record<string, string>, value: string | number];

export interface Metric {
  name: string;
  help: string;
  samples: Sample[];
}

/** A name that ends in `_total` is a counter's. */
export function exposition(metrics: readonly Metric[]): string {
  const lines = metrics.flatMap(({ name, help, samples }) => [
    `# HELP ${name} ${help}`,
    `# TYPE ${name} ${name.endsWith("_total") ? "counter" : "gauge"}`,
    ...samples.map(([labels, value]) => `${name}${labelSet(labels)} ${value}`),
  ]);
  return `${lines.join("\n")}\n`;
}

function labelSet(labels: Record<string, string>): string {
  const pairs = Object.entries(labels).map(
    ([name, value]) => `${name}="${value.replace(/[\\"]/g, "\\$&").replaceAll("\n", "\\n")}"`,
  );
  return pairs.length > 0 ? `{${pairs.join(",")}}` : "";
}
