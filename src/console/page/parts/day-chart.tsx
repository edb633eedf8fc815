import { useEffect, useRef, useState } from "preact/hooks";
import uPlot from "uplot";
import type { Output } from "../api.ts";
import { useEvent } from "../live.ts";
import { counted, shortDay } from "./figures.tsx";

const HEIGHT = 200;
const FONT = "12px system-ui, sans-serif";

type Days = Output<"history">["byDay"];

export function DayChart({ days, total }: { days: Days; total: Days[number] }) {
  const box = useRef<HTMLDivElement>(null);
  const plot = useRef<uPlot | undefined>(undefined);
  const [pointed, setPointed] = useState<number | null>();
  const redraw = (): void => plot.current?.redraw(true, true);
  useEvent("themechange", redraw);

  useEffect(() => {
    const element = box.current;
    if (!element) return;
    const chart = new uPlot(optionsFor(element, days, setPointed), [[], []], element);
    plot.current = chart;
    const resizing = new ResizeObserver(() => chart.setSize({ width: element.clientWidth, height: HEIGHT }));
    resizing.observe(element);
    const dark = matchMedia("(prefers-color-scheme: dark)");
    dark.addEventListener("change", redraw);
    return () => {
      dark.removeEventListener("change", redraw);
      resizing.disconnect();
      chart.destroy();
    };
  }, [days[0]?.name, days.length]);
  useEffect(
    () => plot.current?.setData([days.map((_, index) => index), days.map(({ spent }) => Number(spent))]),
    [days],
  );

  const day = days[pointed ?? -1];
  const { spent, payments } = day ?? total;
  return (
    <>
      <p class="muted">
        <strong class="ink">{spent} USDC</strong> in {counted(payments, "payment")}{" "}
        {day ? `on ${shortDay(day.name)}` : `over ${days.length} days`}
      </p>
      <div ref={box} class="chart" role="img" aria-label="USDC spent each day. The table below has the figures." />
      <details class="as-table">
        <summary>Show as a table</summary>
        <table>
          <thead>
            <tr>
              <th>Day</th>
              <th>Payments</th>
              <th>USDC</th>
            </tr>
          </thead>
          <tbody>
            {days.toReversed().map((each) => (
              <tr key={each.name}>
                <th scope="row">{shortDay(each.name)}</th>
                <td>{each.payments}</td>
                <td>{each.spent}</td>
              </tr>
            ))}
          </tbody>
        </table>
      </details>
    </>
  );
}

function optionsFor(element: HTMLElement, days: Days, point: (index?: number | null) => void): uPlot.Options {
  // A canvas cannot use the theme's variables, so the style sheet puts them on properties that resolve to colours.
  const colour = (property: "color" | "caretColor" | "outlineColor") => () => getComputedStyle(element)[property];
  const axis = { stroke: colour("color"), font: FONT, ticks: { show: false } };
  return {
    width: element.clientWidth,
    height: HEIGHT,
    padding: [10, 12, 0, 0],
    legend: { show: false },
    cursor: { y: false, points: { show: false }, drag: { x: false } },
    hooks: { setCursor: [(chart) => point(chart.cursor.idx)] },
    scales: {
      x: { time: false, range: [-0.6, days.length - 0.4] },
      y: { range: (_chart, _least, most) => [0, most * 1.1 || 1] },
    },
    axes: [
      {
        ...axis,
        size: 28,
        space: 64,
        incrs: [1, 2, 3, 5, 7, 14, 30],
        grid: { show: false },
        values: (_chart, ticks) => ticks.map((tick) => days[tick] && shortDay(days[tick].name)).map((day) => day ?? ""),
      },
      {
        ...axis,
        space: 40,
        size: (_chart, labels) => 14 + 7 * Math.max(2, ...(labels ?? []).map((label) => label.length)),
        grid: { stroke: colour("outlineColor"), width: 1 },
        values: (_chart, ticks) => ticks.map((tick) => tick.toLocaleString("en", { maximumFractionDigits: 7 })),
      },
    ],
    series: [
      {},
      {
        fill: colour("caretColor"),
        width: 0,
        points: { show: false },
        paths: uPlot.paths.bars?.({ size: [0.7, 44], radius: 0.12 }),
      },
    ],
  };
}
