/** One plot of lines against steps, with a legend that shows their values. */

import uPlot from "uplot";

import { card, element, legendKey, setText, swatch } from "../dom.ts";
import { countWhile } from "../recording.ts";
import { font, ink } from "../theme.ts";
import { cellText, tickText } from "../words.ts";

const HEIGHT = 150;
const WHOLE_STEPS = Array.from({ length: 15 }, (_, power) =>
  [1, 2, 5].map((digit) => digit * 10 ** power),
).flat();

type Values = (number | null)[];

export interface PlotOptions {
  title: string;
  unit: string;
  lines: { name: string; color: string }[];
  /** For the value axis; by default it fits the values. */
  range?: uPlot.Scale.Range;
  onClick?: (step: number) => void;
}

export class Plot {
  readonly root: HTMLElement;
  readonly #plot: uPlot;
  readonly #marker = element("div", "marker");
  readonly #stepLabel = element("span", "hint");
  readonly #values: HTMLElement[] = [];
  readonly #resizer: ResizeObserver;
  readonly #unit: string;
  #steps: number[] = [];
  #lines: Values[] = [];
  #magnitude = 1;
  #step = Infinity;

  constructor(options: PlotOptions) {
    const holder = element("div", "canvas");
    this.#unit = options.unit;
    this.#plot = new uPlot(this.#settings(options), [[], ...options.lines.map(() => [])], holder);
    this.#plot.over.append(this.#marker);
    this.#plot.over.addEventListener("click", () => {
      const step = this.#steps[this.#plot.cursor.idx ?? -1];
      if (step !== undefined) options.onClick?.(step);
    });
    const keys = options.lines.map(({ name, color }, line) => this.#key(name, color, line));
    const title = [element("span", "", options.title), this.#stepLabel];
    this.root = card("plot", title, holder, element("div", "legend", ...keys));
    this.#resizer = new ResizeObserver(() => {
      if (holder.clientWidth > 0) this.#plot.setSize({ width: holder.clientWidth, height: HEIGHT });
    });
    this.#resizer.observe(holder);
  }

  setData(steps: number[], lines: Values[]): void {
    this.#steps = steps;
    this.#lines = lines;
    this.#magnitude = magnitude(lines);
    const scale = (line: Values) => line.map((value) => value && value / this.#magnitude);
    this.#plot.setData([steps, ...(this.#magnitude === 1 ? lines : lines.map(scale))]);
  }

  /** Marks a step, and shows its values while the pointer is elsewhere. */
  show(step: number): void {
    this.#step = step;
    const [first = 0, last = 0] = [this.#steps[0], this.#steps.at(-1)];
    this.#marker.hidden = step >= last;
    this.#marker.style.left = `${(100 * Math.max(0, step - first)) / (last - first)}%`;
    this.#showValues(this.#plot);
  }

  dispose(): void {
    this.#resizer.disconnect();
    this.#plot.destroy();
    this.root.remove();
  }

  #showValues({ cursor }: uPlot): void {
    const at = cursor.idx ?? countWhile(this.#steps, (step) => step <= this.#step) - 1;
    const step = this.#steps[at];
    setText(this.#stepLabel, step === undefined ? "" : `${this.#unit} ${cellText(step)}`);
    this.#values.forEach((label, line) => {
      setText(label, cellText(this.#lines[line]?.[at]));
    });
  }

  #key(name: string, color: string, line: number): HTMLElement {
    const value = (this.#values[line] = element("b"));
    return legendKey(swatch(color), name, value, (show) => {
      this.#plot.setSeries(line + 1, { show });
    });
  }

  #settings({ lines, range }: PlotOptions): uPlot.Options {
    const axis: uPlot.Axis = {
      stroke: ink(0.62),
      font: font(11),
      ticks: { show: false },
      grid: { stroke: ink(0.08), width: 1 },

      gap: 6,
    };
    const longest = (texts: string[] | null) => Math.max(3, ...(texts ?? []).map((t) => t.length));
    return {
      width: 300,
      height: HEIGHT,
      padding: [8, 20, 0, 0],
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false } },
      scales: { x: { time: false }, y: range ? { range } : {} },
      axes: [
        {
          ...axis,
          values: (_, ticks) => ticks.map(tickText),
          size: 22,
          space: 56,
          incrs: WHOLE_STEPS,
          grid: { show: false },
        },
        {
          ...axis,
          values: (_, ticks) => ticks.map((tick) => tickText(tick * this.#magnitude)),
          space: 26,
          size: (_, texts) => 10 + 7 * longest(texts),
        },
      ],
      series: [
        {},
        ...lines.map(({ color }) => ({
          stroke: color,
          width: 1.75,
          points: { size: 4, fill: color, space: 24 },
        })),
      ],
      hooks: {
        setCursor: [
          (plot) => {
            this.#showValues(plot);
          },
        ],
      },
    };
  }
}

/** What to divide by, since uPlot finds no ticks for very large or very small numbers. */
function magnitude(lines: Values[]): number {
  let largest = 0;
  for (const line of lines)
    for (const value of line) largest = Math.max(largest, Math.abs(value ?? 0));
  const power = Math.floor(Math.log10(largest));
  return Math.abs(power) > 9 && power > -300 ? 10 ** power : 1;
}
