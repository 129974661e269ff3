/**
 * The figures of one result. A mark is always the runs of one point. Points are never pooled, since
 * runs may fail more at some than at others, and the pooled means would then compare unlike things.
 */

import { Plot, type PlotContent, seriesLook } from "../draw/plot.ts";
import type { Series } from "../draw/plot-picture.ts";
import { spanOf } from "../draw/scale.ts";
import type { Cell } from "../format.ts";
import { amount, count, joined, numberText } from "../words.ts";
import type { Mean, Parameter, Report, Result } from "./format.ts";
import { heatMap } from "./heat-map.ts";

/** Which parameters of a grid go across and make the lines. The others make the panels. */
export interface Arrangement {
  across: number;
  lines: number | undefined;
  isHeatMap: boolean;
}

interface Point {
  positions: number[];
  mean: Mean;
}

export function titleOf({ name, share }: Result): string {
  return share === null ? name : `share of runs with ${name} = ${share}`;
}

/** The values of a parameter as places on an axis: themselves if all are numbers. */
export function numbersOf({ values }: Parameter): number[] | undefined {
  const numbers = values.map((value) => (value.trim() === "" ? NaN : Number(value)));
  return numbers.every(Number.isFinite) ? numbers : undefined;
}

export class Figures {
  readonly #report: Report;
  readonly #result: Result;
  readonly #points: Point[];
  /** From the lowest to the highest mean. */
  readonly #spread: number;

  constructor(report: Report, result: Result) {
    this.#report = report;
    this.#result = result;
    this.#points = result.points.map((mean, at) => ({ positions: report.points[at] ?? [], mean }));
    const [low, high] = spanOf(result.points.map(([, mean]) => mean));
    this.#spread = high - low;
  }

  /** A function for each panel of a grid, which makes it. */
  panels({ across, lines, isHeatMap }: Arrangement): (() => HTMLElement)[] {
    const { parameters } = this.#report;
    const others = [...parameters.keys()].filter((at) => at !== across && at !== lines);
    const groups = Map.groupBy(this.#points, (point) => this.#where(point, others));
    // All panels have one scale, so that they can be compared at a glance.
    const yIncludes = spanOf(this.#points.flatMap(({ mean }) => mean.slice(1)));
    return Array.from(groups, ([where, points]) => () => {
      const title = joined(titleOf(this.#result), where);
      if (isHeatMap && lines !== undefined) return this.#heatMap(title, points, across, lines);
      const byLine = Map.groupBy(points, (point) =>
        this.#where(point, lines === undefined ? [] : [lines]),
      );
      const series = Array.from(byLine, ([name, own], at) => ({
        ...this.#series(own, across, name || titleOf(this.#result), true),
        ...seriesLook(at),
      }));
      return this.#plot({ title, series, ...(groups.size > 1 && { yIncludes }) }, across, points);
    });
  }

  /** For a design or a sample: the result against each parameter, while the others vary too. */
  scatters(): (() => HTMLElement)[] {
    return this.#report.parameters.map(({ name }, across) => () => {
      const own = this.#series(this.#points, across, titleOf(this.#result), false);
      const rho = this.correlation(across);
      const content = {
        title: `${titleOf(this.#result)} against ${name}`,
        series: [{ ...own, ...seriesLook(0) }],
        ...(rho !== undefined && { headline: `Rank correlation ≈${rho.toFixed(2)}` }),
      };
      return this.#plot(content, across, this.#points);
    });
  }

  /** Spearman's, over the points that have a mean. A parameter that is no number has none. */
  correlation(parameter: number): number | undefined {
    const given = this.#report.parameters[parameter];
    const numbers = given && (numbersOf(given) ?? truthsOf(given));
    const known = this.#points.filter(({ mean }) => mean[1] !== null);
    if (!numbers || known.length < 3) return undefined;
    const one = centredRanks(known.map(({ positions }) => numbers[positions[parameter] ?? 0] ?? 0));
    const other = centredRanks(known.map(({ mean }) => mean[1] ?? 0));
    const product = (a: number[], b: number[]) =>
      a.reduce((sum, x, at) => sum + x * (b[at] ?? 0), 0);
    const rho = product(one, other) / Math.sqrt(product(one, one) * product(other, other));
    return Number.isFinite(rho) ? rho : undefined;
  }

  /** A row for each point, with a header. */
  table(points = this.#points): Cell[][] {
    const { parameters, isVerification } = this.#report;
    const rows = points.map(({ positions, mean }) => [
      ...parameters.map(({ values }, at) => values[positions[at] ?? 0] ?? ""),
      ...(isVerification ? [mean[1]] : mean),
    ]);
    const columns = isVerification ? ["value"] : ["runs", "mean", "ci95_low", "ci95_high"];
    return [[...parameters.map(({ name }) => name), ...columns], ...rows];
  }

  text(value: number | null): string {
    return value === null ? "–" : numberText(value, this.#spread);
  }

  #where({ positions }: Point, parameters: number[]): string {
    const texts = parameters.map((at) => {
      const parameter = this.#report.parameters[at];
      return `${parameter?.name ?? ""} = ${parameter?.values[positions[at] ?? 0] ?? ""}`;
    });
    return texts.join(", ");
  }

  get #noValue(): string {
    return this.#report.isVerification ? "infinite" : "no run has a value";
  }

  #describe(point: Point): string {
    const [runs, mean, low, high] = point.mean;
    const { seeds, parameters } = this.#report;
    const lines = [
      this.#where(point, [...parameters.keys()]),
      runs === 0 ? this.#noValue : `${runs > 1 ? "mean " : ""}${this.text(mean)}`,
      low !== null && `95% interval ${this.text(low)} to ${this.text(high)}`,
      seeds > 1 && `${count(runs)} of ${amount(seeds, "run")}`,
    ];
    return lines.filter(Boolean).join("\n");
  }

  #series(points: Point[], across: number, name: string, isOnGrid: boolean): Omit<Series, "color"> {
    const parameter = this.#report.parameters[across];
    const numbers = parameter && numbersOf(parameter);
    const place = ({ positions }: Point) =>
      numbers?.[positions[across] ?? 0] ?? positions[across] ?? 0;
    const sorted = points.toSorted((one, other) => place(one) - place(other));
    return {
      name,
      x: sorted.map(place),
      y: sorted.map(({ mean }) => mean[1]),
      // Nothing lies between values that are no numbers.
      shape: isOnGrid && numbers ? "joined points" : "points",
      ...(isOnGrid && {
        low: sorted.map(({ mean }) => mean[2]),
        high: sorted.map(({ mean }) => mean[3]),
      }),
      isPartial: sorted.map(({ mean }) => mean[0] < this.#report.seeds),
      describe: (at) => (sorted[at] ? this.#describe(sorted[at]) : ""),
    };
  }

  #plot(content: Omit<PlotContent, "xName">, across: number, points: Point[]): HTMLElement {
    const parameter = this.#report.parameters[across] ?? { name: "", values: [] };
    const numbers = numbersOf(parameter);
    const plot = new Plot();
    plot.set({
      ...content,
      xName: parameter.name,
      showsXName: true,
      ...(numbers
        ? { isXWhole: numbers.every(Number.isInteger) }
        : { categories: parameter.values }),
      note: this.#caption(points, this.#report.isGrid),
      table: () => this.table(points),
    });
    return plot.root;
  }

  #heatMap(title: string, points: Point[], across: number, up: number): HTMLElement {
    const side = (index: number) => {
      const parameter = this.#report.parameters[index] ?? { name: "", values: [] };
      const numbers = numbersOf(parameter) ?? [];
      const order = [...parameter.values.keys()].sort(
        (a, b) => (numbers[a] ?? a) - (numbers[b] ?? b),
      );
      const places = new Map(order.map((position, place) => [position, place]));
      const placeOf = ({ positions }: Point) => places.get(positions[index] ?? 0) ?? 0;
      return {
        name: parameter.name,
        labels: order.map((at) => parameter.values[at] ?? ""),
        placeOf,
      };
    };
    const [columns, rows] = [side(across), side(up)];
    const tiles = points.map((point) => ({
      column: columns.placeOf(point),
      row: rows.placeOf(point),
      mean: point.mean[1],
      isPartial: point.mean[0] < this.#report.seeds,
      description: this.#describe(point),
    }));
    const [note, values] = [this.#caption(points, false), this.#points.map(({ mean }) => mean[1])];
    return heatMap({ title, note, columns, rows, tiles, values, table: () => this.table(points) });
  }

  #caption(points: Point[], hasIntervals: boolean): string {
    const { seeds, pointCount, points: shown } = this.#report;
    const what = this.#result.share === null ? "mean" : "share";
    const hasRuns = (holds: (runs: number) => boolean) => points.some(({ mean }) => holds(mean[0]));
    const isWithInterval = hasIntervals && points.some(({ mean }) => mean[2] !== null);
    return joined(
      seeds === 1
        ? !this.#report.isVerification && "each mark is the end of one run"
        : `each mark is the ${what} over ${amount(seeds, "seed")}${isWithInterval ? ", with its 95% interval" : ""}`,
      hasRuns((runs) => runs > 0 && runs < seeds) && "○ some of its runs failed or have no value",
      hasRuns((runs) => runs === 0) && `× ${this.#noValue}`,
      shown.length < pointCount &&
        `the report has ${count(shown.length)} of ${amount(pointCount, "point")}`,
    );
  }
}

function truthsOf({ values }: Parameter): number[] | undefined {
  const truths = values.map((value) => ["false", "true"].indexOf(value.toLowerCase()));
  return truths.includes(-1) ? undefined : truths;
}

/** Equal values share the mean of their ranks. The ranks add up to 0. */
function centredRanks(values: number[]): number[] {
  const sorted = values.toSorted((one, other) => one - other);
  const [first, last] = [new Map<number, number>(), new Map<number, number>()];
  sorted.forEach((value, rank) => {
    if (!first.has(value)) first.set(value, rank);
    last.set(value, rank);
  });
  return values.map(
    (value) => ((first.get(value) ?? 0) + (last.get(value) ?? 0) - values.length + 1) / 2,
  );
}
