/** Draws lines, points with intervals, and bars between two axes, as SVG. */

import { svg } from "../dom.ts";
import { countWhile } from "../recording.ts";
import { font, textWidth } from "../theme.ts";
import { Scale, type Span, spanOf, type Tick, union } from "./scale.ts";

export type Values = readonly (number | null)[];

export interface Series {
  name: string;
  color: string;
  dash?: string;
  /** In rising order. */
  x: readonly number[];
  /** No line is drawn through a null. */
  y: Values;
  /** By default a line. */
  shape?: "points" | "joined points" | "bars";
  /** Of bars, each of which begins at its `x`. */
  barWidth?: number;
  low?: Values;
  high?: Values;
  /** The points that rest on fewer runs than they should. They are hollow, or a cross if null. */
  isPartial?: readonly boolean[];
  /** It stands behind the others for comparison, and has no key in the legend. */
  isFaint?: boolean;
  /** The key of the legend that it belongs to, if it has none of its own. */
  group?: string;
  describe?: (index: number) => string;
}

export interface PlotData {
  series: Series[];
  /** What the horizontal axis counts. */
  xName: string;
  /** Whether that name is written under the axis. */
  showsXName?: boolean;
  isXWhole?: boolean;
  /** Labels for the places 0, 1 and so on, on an axis that is not one of numbers. */
  categories?: string[];
  /** Spans that the axes take in, whatever the values. */
  xIncludes?: Span;
  yIncludes?: Span;
  /** Moments to mark, such as the change of a parameter. */
  rules?: { x: number; text: string }[];
}

export interface Viewport {
  width: number;
  height: number;
  isLog: boolean;
  /** The part of the horizontal axis that the user has zoomed to. */
  window: Span | undefined;
  /** Whether a start that lies far from the rest is left off the scale. */
  skipsStart: boolean;
}

export interface Drawn {
  root: SVGSVGElement;
  /** The area between the axes, in pixels. */
  area: { left: number; top: number; width: number; height: number };
  x: Scale;
  y: Scale;
  /** Whether the start lies far from the rest, be it on the scale or not. */
  hasFarStart: boolean;
  hasNonPositive: boolean;
}

const TOP = 8;
const LABEL_LINE = 14;
const MOST_LABELLED_RULES = 4;
const TURNED = Math.SQRT1_2;

/** A start is off the scale if the other values would get less than this share of the height. */
const FLATTENED = 0.2;

export function wholeWidth({ series, categories, xIncludes }: PlotData): Span {
  if (categories) return [-0.5, categories.length - 0.5];
  const spans = series.map(({ x, barWidth = 0 }): Span => {
    return [x[0] ?? Infinity, (x.at(-1) ?? -Infinity) + barWidth];
  });
  return union(xIncludes ? [...spans, xIncludes] : spans);
}

export function drawPlot(data: PlotData, viewport: Viewport): Drawn {
  const { width, height, isLog, window } = viewport;
  const hasPoints = data.series.some(({ shape }) => shape?.endsWith("points"));
  const x = new Scale(window ?? wholeWidth(data), false, hasPoints && !data.categories ? 0.05 : 0);
  const { whole, rest, hasNonPositive } = heights(data, x, isLog);
  const size = ([low, high]: Span) => (isLog ? Math.log(high / low) : high - low);
  const hasFarStart = size(rest) > 0 && size(rest) < FLATTENED * size(whole);
  const y = new Scale(hasFarStart && viewport.skipsStart ? rest : whole, isLog, 0.05);

  const measure = (ticks: Tick[]) => Math.max(0, ...ticks.map((t) => textWidth(t.text, font(11))));
  const yTicks = y.ticks(Math.max(3, Math.min(10, Math.floor(height / 30))));
  let left = Math.ceil(measure(yTicks)) + 10;
  const xTicks = data.categories
    ? categoryTicks(data.categories, x, width - left)
    : numberTicks(x, width - left, data.isXWhole ?? false);
  const isTurned = !!data.categories && (measure(xTicks) + 8) * xTicks.length > width - left - 14;
  const labelHeight = isTurned ? measure(xTicks) * TURNED + 16 : 20;
  if (isTurned)
    left = Math.max(left, measure(xTicks) * TURNED - (width - left) / xTicks.length / 2);
  const below = labelHeight + (data.showsXName ? LABEL_LINE + 2 : 0);
  const area = {
    left,
    top: TOP,
    width: Math.max(10, width - left - 14),
    height: Math.max(40, height - TOP - below),
  };
  const across = (value: number) => x.share(value) * area.width;
  // Far outside, a browser would draw nothing at all.
  const down = (value: number) => Math.max(-1e5, Math.min(1e5, (1 - y.share(value)) * area.height));

  const root = svg("svg", { class: "axes", width, height });
  for (const { value, text } of yTicks) {
    const level = TOP + down(value);
    root.append(
      svg("path", { class: "rule", d: `M${left} ${level.toFixed(1)}h${area.width}` }),
      svg("text", { class: "tick end", x: left - 6, y: level }, text),
    );
  }
  const base = TOP + area.height;
  for (const { value, text } of xTicks) {
    const half = isTurned ? 0 : textWidth(text, font(11)) / 2;
    const place = Math.min(width - half, left + across(value));
    const transform = `translate(${place} ${base + 11})${isTurned ? " rotate(-45)" : ""}`;
    root.append(svg("text", { class: isTurned ? "tick end" : "tick", transform }, text));
  }
  if (data.showsXName) {
    const place = { x: left + area.width / 2, y: base + below - 8 };
    root.append(svg("text", { class: "tick axis-name", ...place }, data.xName));
  }
  // An inner picture cuts off what lies outside it.
  const box = `-4 -4 ${area.width + 8} ${area.height + 8}`;
  const size8 = { width: area.width + 8, height: area.height + 8 };
  const inner = root.appendChild(svg("svg", { x: left - 4, y: TOP - 4, ...size8, viewBox: box }));
  const { rules = [] } = data;
  for (const [line, rule] of rules.entries()) {
    const place = across(rule.x);
    const isLate = place > area.width / 2;
    const label = {
      class: `tick ${isLate ? "end" : "start"}`,
      x: place + (isLate ? -4 : 4),
      y: 5 + line * LABEL_LINE,
    };
    inner.append(svg("path", { class: "event", d: `M${place} 0v${area.height}` }));
    if (rules.length <= MOST_LABELLED_RULES) inner.append(svg("text", label, rule.text));
  }
  const solid = data.series.filter(({ isFaint }) => !isFaint);
  for (const series of [...data.series.filter(({ isFaint }) => isFaint), ...solid]) {
    // Points of several series at one place stand side by side, so that none hides another.
    const place = solid.indexOf(series) - (solid.length - 1) / 2;
    const shift = series.low ? place * Math.min(6, 24 / solid.length) : 0;
    const pixels = { across: (value: number) => across(value) + shift, down, floor: area.height };
    inner.append(drawSeries(series, visible(series, x), pixels, isLog));
  }
  return { root, area, x, y, hasFarStart, hasNonPositive };
}

/** The indices of the points that lie within `x`, from the first up to the second. */
function visible(series: Series, x: Scale): Span {
  const reach = series.barWidth ?? 0;
  return [
    countWhile(series.x, (value) => value + reach < x.low),
    countWhile(series.x, (value) => value <= x.high),
  ];
}

/** The span of all values in sight, and of those after a start that no line has yet moved from. */
function heights({ series, yIncludes }: PlotData, x: Scale, isLog: boolean) {
  let hasNonPositive = false;
  const span = (values: Values | undefined, from: number, upTo: number) => {
    const inSight = values?.slice(from, upTo) ?? [];
    if (!isLog) return spanOf(inSight);
    const positive = inSight.filter((value) => value === null || value > 0);
    hasNonPositive ||= positive.length < inSight.length;
    return spanOf(positive);
  };
  const [whole, rest]: [Span[], Span[]] = [[], []];
  for (const one of series) {
    const [from, upTo] = visible(one, x);
    const moved = one.y.findIndex((value) => value !== one.y[0]);
    const isBrief = !one.shape && one.y.length > 4 && moved <= Math.max(2, one.y.length / 50);
    whole.push(...[one.y, one.low, one.high].map((values) => span(values, from, upTo)));
    rest.push(isBrief ? span(one.y, Math.max(from, moved), upTo) : union(whole.slice(-3)));
  }
  if (yIncludes && !isLog) for (const spans of [whole, rest]) spans.push(yIncludes);
  return { whole: union(whole), rest: union(rest), hasNonPositive };
}

function numberTicks(x: Scale, width: number, isWhole: boolean): Tick[] {
  const ticks = x.ticks(Math.max(2, width / 56), isWhole);
  const widest = Math.max(0, ...ticks.map(({ text }) => textWidth(text, font(11)))) + 14;
  return widest * ticks.length > width ? x.ticks(Math.max(2, width / widest - 1), isWhole) : ticks;
}

function categoryTicks(categories: string[], x: Scale, width: number): Tick[] {
  const ticks = categories.map((text, value) => ({ value, text }));
  const inSight = ticks.filter(({ value }) => value >= x.low && value <= x.high);
  const every = Math.ceil((inSight.length * 16) / width);
  return inSight.filter((_, at) => at % every === 0);
}

interface Pixels {
  across: (value: number) => number;
  down: (value: number) => number;
  floor: number;
}

function drawSeries(series: Series, [from, upTo]: Span, pixels: Pixels, isLog: boolean): Element {
  const { shape, x, y } = series;
  const { across, down, floor } = pixels;
  const group = svg("g", { class: series.isFaint ? "trace faint" : "trace" });
  group.dataset.key = series.group ?? series.name;
  group.style.color = series.color;
  const level = (value: number | null | undefined) =>
    value === null || value === undefined || (isLog && value <= 0) ? undefined : down(value);
  if (!shape || shape === "joined points") {
    const d = linePath(Math.max(0, from - 1), Math.min(x.length, upTo + 1), (at) => {
      return [across(x[at] ?? 0), level(y[at])];
    });
    group.append(svg("path", { class: "stroke", d, "stroke-dasharray": series.dash ?? "" }));
    if (!shape) return group;
  }
  for (let at = from; at < upTo; at++) {
    const [place, height] = [across(x[at] ?? 0), level(y[at])];
    const isPartial = series.isPartial?.[at] ?? false;
    let mark: Element;
    if (height === undefined) {
      if (!isPartial || y[at] !== null) continue;
      mark = svg("path", { class: "missing", d: `M${place - 3} ${floor - 6}l6 6m0 -6l-6 6` });
    } else if (shape === "bars") {
      const width = Math.max(1, across((x[at] ?? 0) + (series.barWidth ?? 1)) - place - 1);
      const size = { width, height: Math.max(0, (level(0) ?? floor) - height) };
      mark = svg("rect", { class: "bar", x: place, y: height, ...size });
    } else {
      const top = level(series.high?.[at]);
      if (top !== undefined) {
        const d = `M${place - 3} ${top}h6h-3V${level(series.low?.[at]) ?? floor + 9}h-3h6`;
        group.append(svg("path", { class: "interval", d }));
      }
      const circle = { cx: place, cy: height, r: isPartial ? 3.5 : 2.5 };
      mark = svg("circle", { class: isPartial ? "dot partial" : "dot", ...circle });
    }
    if (series.describe) mark.append(svg("title", {}, series.describe(at)));
    group.append(mark);
  }
  return group;
}

/**
 * Of the points in one column of pixels it keeps the first, the lowest, the highest and the last,
 * which draws the same as all of them (Jugel and others, "M4", 2014).
 */
function linePath(
  from: number,
  upTo: number,
  pointAt: (index: number) => [x: number, y: number | undefined],
): string {
  let path = "";
  let column: { x: number; low: number; high: number; last: number; points: number } | undefined;
  const finishColumn = () => {
    if (!column || column.points === 1) return;
    for (const level of [column.low, column.high, column.last]) path += `V${level.toFixed(1)}`;
  };
  for (let at = from; at < upTo; at++) {
    const [x, y] = pointAt(at);
    if (y !== undefined && column && x - column.x < 0.5) {
      column.low = Math.min(column.low, y);
      column.high = Math.max(column.high, y);
      column.last = y;
      column.points++;
      continue;
    }
    finishColumn();
    // With round ends, a line of no length shows a point that has no neighbour.
    if (y !== undefined) {
      path += `${column ? "L" : "M"}${x.toFixed(1)} ${y.toFixed(1)}${column ? "" : "h0"}`;
    }
    column = y === undefined ? undefined : { x, low: y, high: y, last: y, points: 1 };
  }
  finishColumn();
  return path;
}
