/** A plot that can be zoomed, read with the pointer or the keys, and saved. */

import { button, element, iconButton, setChildren } from "../dom.ts";
import type { Cell } from "../format.ts";
import { countWhile } from "../recording.ts";
import { SERIES_COLORS, seriesColor } from "../theme.ts";
import { cellText, joined, numberText } from "../words.ts";
import { Figure } from "./figure.ts";
import type { Key } from "./legend.ts";
import { type Drawn, drawPlot, type PlotData, type Series, wholeWidth } from "./plot-picture.ts";
import type { Span } from "./scale.ts";

const DASHES = ["", "6 3", "1.5 3.5"];
const SAVED_SIZE = { width: 720, height: 380 };

/** A press that moves by fewer pixels is a click. */
const SLACK = 5;

/** How many series can be told apart by their colours and dashes. */
export const DISTINCT_SERIES = SERIES_COLORS * DASHES.length;

export function seriesLook(index: number): { color: string; dash: string } {
  const dash = DASHES[Math.floor(index / SERIES_COLORS) % DASHES.length] ?? "";
  return { color: seriesColor(index), dash };
}

export interface PlotContent extends PlotData {
  title: string;
  /** The result in one line, over the picture. */
  headline?: string;
  note?: string;
  /** Keys that stand in the legend beside the series' own. */
  keys?: Key[];
  /** For the CSV file. By default it has a column for each series. */
  table?: () => Cell[][];
}

export class Plot {
  readonly figure: Figure;
  readonly #stage = element("div", "canvas");
  readonly #headline = element("p", "headline");
  readonly #marker = element("div", "marker");
  readonly #cursor = element("div", "cursor");
  readonly #readout = element("p", "hint readout");
  readonly #onPick: ((x: number) => void) | undefined;
  readonly #resizer = new ResizeObserver(() => {
    this.#draw();
  });
  readonly #log = button("log", () => {
    this.#log.ariaPressed = String(this.#log.ariaPressed !== "true");
    this.#draw();
  });
  readonly #start = button("", () => {
    this.#skipsStart = !this.#skipsStart;
    this.#draw();
  });
  readonly #unzoom = iconButton("fit", "Show the whole plot", () => {
    this.#zoomTo(undefined);
  });
  #content: PlotContent = { title: "", series: [], xName: "" };
  #drawn: Drawn | undefined;
  #window: Span | undefined;
  #skipsStart = true;
  /** The moment of the run, and the values that are known for exactly it. */
  #now: { x: number; values?: (name: string) => Cell | undefined } | undefined;
  #pointed: number | undefined;

  /** With `onPick` a click goes to a moment, and the arrow keys are left to the player. */
  constructor(onPick?: (x: number) => void) {
    this.#onPick = onPick;
    const drawing = {
      picture: () => this.#picture(SAVED_SIZE).root,
      table: () => this.#content.table?.() ?? this.#table(),
      redraw: () => {
        this.#draw();
      },
    };
    const under = element("div", "under", this.#start, this.#readout);
    this.figure = new Figure("plot", "", drawing, this.#headline, this.#stage, under);
    const zoomIn = iconButton("zoomIn", "Zoom in", () => {
      this.#zoomBy(0.5);
    });
    this.#log.ariaPressed = "false";
    this.#log.title = "Logarithmic axis";
    this.figure.tools.prepend(this.#log, zoomIn, this.#unzoom);
    this.figure.legend.onPoint = (name) => {
      for (const trace of this.#stage.querySelectorAll<SVGElement>(".trace")) {
        trace.classList.toggle("dimmed", name !== undefined && trace.dataset.key !== name);
      }
    };
    this.#stage.tabIndex = 0;
    this.#stage.role = "img";
    this.#resizer.observe(this.#stage);
    this.#followPointer();
    this.#followKeys();
  }

  get root(): HTMLElement {
    return this.figure.root;
  }

  set(content: PlotContent): void {
    this.#content = content;
    this.figure.title = content.title;
    this.figure.moment = this.#headline.textContent = content.headline ?? "";
    this.#stage.ariaLabel = `A plot of ${content.title}. Plus and minus zoom.`;
    this.#draw();
  }

  /** Marks a moment, and shows its values while the pointer is elsewhere. */
  show(x: number, values?: (name: string) => Cell | undefined): void {
    const [hasMoved, window] = [this.#now && x !== this.#now.x, this.#window];
    this.#now = values ? { x, values } : { x };
    if (hasMoved && window && !this.#isInSight(x)) this.#zoomBy(1, x);
    else this.#drawMoment();
  }

  dispose(): void {
    this.#resizer.disconnect();
    this.root.remove();
  }

  get #shownSeries(): Series[] {
    const { hidden } = this.figure.legend;
    return this.#content.series.filter(
      ({ name, group }) => !hidden.has(name) && !hidden.has(group ?? name),
    );
  }

  #picture(size: { width: number; height: number }): Drawn {
    const isLog = this.#log.ariaPressed === "true";
    const viewport = { ...size, isLog, window: this.#window, skipsStart: this.#skipsStart };
    return drawPlot({ ...this.#content, series: this.#shownSeries }, viewport);
  }

  #draw(): void {
    const { clientWidth: width, clientHeight: height } = this.#stage;
    if (width === 0) return;
    const drawn = (this.#drawn = this.#picture({ width, height }));
    this.#stage.replaceChildren(drawn.root, this.#marker, this.#cursor);
    this.#unzoom.hidden = !this.#window;
    this.#start.hidden = !drawn.hasFarStart;
    this.#start.textContent = this.#skipsStart ? "Show the start" : "Leave the start out";
    this.figure.note = joined(
      drawn.hasFarStart && this.#skipsStart && "the start is off the scale",
      drawn.hasNonPositive && "values of 0 or less are not on a log axis",
      this.#content.note,
    );
    this.#drawMoment();
  }

  #drawMoment(): void {
    if (!this.#drawn) return;
    const { area, x, y } = this.#drawn;
    const { series, xName, categories, keys = [] } = this.#content;
    const place = (value: number) => area.left + Math.max(0, x.share(value)) * area.width;
    const now = this.#now?.x ?? Infinity;
    this.#marker.hidden = now >= x.high;
    // Under a veil, this run's lines would look like the faint ones of the run before.
    this.#marker.classList.toggle("veil", !series.some(({ isFaint }) => isFaint));
    this.#marker.style.cssText = `left: ${place(now)}px; height: ${area.top + area.height}px`;
    this.#cursor.hidden = this.#pointed === undefined;
    this.#cursor.style.cssText = `left: ${place(this.#pointed ?? 0)}px; height: ${area.top + area.height}px`;

    const own = series.filter(({ isFaint, group }) => !isFaint && group === undefined);
    const exact = this.#pointed === undefined ? this.#now?.values : undefined;
    const wanted = this.#pointed ?? this.#now?.x;
    const at = wanted === undefined || exact ? wanted : this.#placeAtOrBefore(wanted);
    const valueOf = (one: Series) => {
      if (exact) return exact(one.name);
      const index = countWhile(one.x, (value) => value < (at ?? 0));
      return one.x[index] === at ? one.y[index] : null;
    };
    const hasBars = own.some(({ shape }) => shape === "bars");
    const where = at === undefined || hasBars ? "" : (categories?.[at] ?? numberText(at));
    this.#readout.textContent = where && `${xName} ${where}`;
    if (this.#now) this.figure.moment = this.#readout.textContent;
    const ownKeys = own.map((one): Key => {
      const value = where && cellText(valueOf(one), y.high - y.low);
      const { name, color, shape, dash = "" } = one;
      return { name, color, value, ...(!shape && { dash }) };
    });
    this.figure.legend.set([...ownKeys, ...keys]);
  }

  /** The last place at which a series has a point, up to `x`. */
  #placeAtOrBefore(x: number): number | undefined {
    let best: number | undefined;
    for (const one of this.#content.series) {
      const place = one.isFaint ? undefined : one.x[countWhile(one.x, (value) => value <= x) - 1];
      if (place !== undefined && (best === undefined || place > best)) best = place;
    }
    return best;
  }

  #placeAfter(x: number): number | undefined {
    const next = this.#content.series.map(
      (one) => (one.isFaint ? undefined : one.x[countWhile(one.x, (v) => v <= x)]) ?? Infinity,
    );
    const first = Math.min(...next);
    return first === Infinity ? undefined : first;
  }

  #isInSight(x: number): boolean {
    return !this.#window || (x >= this.#window[0] && x <= this.#window[1]);
  }

  /** Makes the window `factor` times as wide, around `middle`. */
  #zoomBy(factor: number, middle?: number): void {
    const [first, last] = wholeWidth(this.#content);
    const [low, high] = this.#window ?? [first, last];
    const marked = this.#pointed ?? this.#now?.x ?? NaN;
    const around = middle ?? (marked >= low && marked <= high ? marked : (low + high) / 2);
    const width = Math.max(this.#content.isXWhole ? 2 : 0, (high - low) * factor);
    const from = Math.max(first, Math.min(last - width, around - width / 2));
    this.#zoomTo(width < last - first ? [from, from + width] : undefined);
  }

  #zoomTo(window: Span | undefined): void {
    // The button is about to be hidden, which would lose the focus.
    if (!window && document.activeElement === this.#unzoom) this.#stage.focus();
    this.#window = window;
    this.#draw();
  }

  #followPointer(): void {
    const stage = this.#stage;
    const pixelOf = (event: MouseEvent) => event.clientX - stage.getBoundingClientRect().left;
    const valueAt = (pixel: number) => {
      if (!this.#drawn) return 0;
      const { x, area } = this.#drawn;
      return x.valueAt(Math.max(0, Math.min(1, (pixel - area.left) / area.width)));
    };
    let pressedAt = 0;
    stage.addEventListener("pointerdown", (event) => {
      pressedAt = pixelOf(event);
      stage.setPointerCapture(event.pointerId);
    });
    stage.addEventListener("pointermove", (event) => {
      const [pixel, x] = [pixelOf(event), valueAt(pixelOf(event))];
      const [before, after] = [this.#placeAtOrBefore(x), this.#placeAfter(x)];
      this.#pointed = (after ?? Infinity) - x < x - (before ?? -Infinity) ? after : before;
      this.#drawMoment();
      if (!stage.hasPointerCapture(event.pointerId)) return;
      this.#cursor.style.left = `${Math.min(pixel, pressedAt)}px`;
      this.#cursor.style.width = `${Math.abs(pixel - pressedAt)}px`;
    });
    stage.addEventListener("pointerup", (event) => {
      const pixel = pixelOf(event);
      const [one, other] = [valueAt(pixel), valueAt(pressedAt)];
      if (Math.abs(pixel - pressedAt) <= SLACK) this.#onPick?.(Math.round(one));
      else if (one !== other) this.#zoomTo([Math.min(one, other), Math.max(one, other)]);
    });
    for (const type of ["pointerleave", "blur"]) {
      stage.addEventListener(type, () => {
        this.#pointed = undefined;
        this.#drawMoment();
      });
    }
    stage.addEventListener("dblclick", () => {
      this.#zoomTo(undefined);
    });
    stage.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const [low, high] = this.#window ?? wholeWidth(this.#content);
      const [factor, fixed] = [Math.exp(event.deltaY / 300), valueAt(pixelOf(event))];
      this.#zoomBy(factor, fixed + ((low + high) / 2 - fixed) * factor);
    });
  }

  #followKeys(): void {
    this.#stage.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const factor = { "+": 0.5, "=": 0.5, "-": 2, "0": Infinity }[event.key];
      if (factor) {
        this.#zoomBy(factor);
      } else if (!this.#onPick && (event.key === "ArrowRight" || event.key === "ArrowLeft")) {
        const at = this.#pointed;
        const justBefore = at === undefined ? Infinity : at - (Math.abs(at) * 1e-12 || 1e-300);
        const isOn = event.key === "ArrowRight";
        const next = isOn ? this.#placeAfter(at ?? -Infinity) : this.#placeAtOrBefore(justBefore);
        this.#pointed = next ?? at;
        if (this.#isInSight(this.#pointed ?? 0)) this.#drawMoment();
        else this.#zoomBy(1, this.#pointed);
      } else {
        return;
      }
      event.preventDefault();
    });
  }

  #table(): Cell[][] {
    const series = this.#shownSeries;
    const places = [...new Set(series.flatMap(({ x }) => x))].sort((one, other) => one - other);
    const columns = series.map(({ x, y }) => new Map(x.map((place, at) => [place, y[at]])));
    const names = series.map(({ name, isFaint }) => (isFaint ? `${name} (previous run)` : name));
    const rows = places.map((x) => [x, ...columns.map((column) => column.get(x) ?? null)]);
    return [[this.#content.xName, ...names], ...rows];
  }
}

/** A grid of plots. Each keeps its zoom and its hidden lines for as long as the page lives. */
export class Plots {
  readonly root: HTMLElement;
  readonly #onPick: ((x: number) => void) | undefined;
  readonly #all = new Map<string, Plot>();
  #shown: Plot[] = [];

  constructor(className: string, onPick?: (x: number) => void) {
    this.root = element("div", `plots ${className}`);
    this.root.hidden = true;
    this.#onPick = onPick;
  }

  get shown(): readonly Plot[] {
    return this.#shown;
  }

  set(contents: PlotContent[]): void {
    const seen = new Map<string, number>();
    this.#shown = contents.map(({ title }) => {
      const repeats = seen.get(title) ?? 0;
      seen.set(title, repeats + 1);
      const key = `${repeats} ${title}`;
      const plot = this.#all.get(key) ?? new Plot(this.#onPick);
      this.#all.set(key, plot);
      return plot;
    });
    this.root.hidden = contents.length === 0;
    setChildren(
      this.root,
      this.#shown.map(({ root }) => root),
    );
    contents.forEach((content, at) => this.#shown[at]?.set(content));
  }

  dispose(): void {
    for (const plot of this.#all.values()) plot.dispose();
  }
}
