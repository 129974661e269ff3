/** Each class's state chart, with the number of objects in each state. */

import { element, facts, setChildren, setText, svg } from "../dom.ts";
import { Figure } from "../draw/figure.ts";
import type { Cell, Chart, Model, State, Transition } from "../format.ts";
import { linkToSource } from "../host.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import type { Moment } from "../timeline.ts";
import { count, shortCount } from "../words.ts";
import { type Box, type Edge, type Layout, layOut } from "./chart-layout.ts";

/** Laying out more takes too long and cannot be read, so such a chart is a table. */
const MOST_TRANSITIONS = 200;

/** Text that is shrunk further is hard to read. */
const SMALLEST_SCALE = 0.85;

/** Shows how many are in a state, and which share of their class that is. */
type Gauge = (objects: number, share: number) => void;

export class Charts implements Panel {
  readonly root = element("div", "charts");
  readonly #recording: Recording;
  #model: Model | undefined;
  #charts: StateChart[] = [];

  constructor(recording: Recording) {
    this.#recording = recording;
  }

  draw({ step }: Moment): void {
    const { model, activities, frames } = this.#recording;
    if (model !== this.#model) this.#load(model);
    const frame = frames.entryAt(step);
    const counted = activities.entryAt(step);
    const isNewer = frame && frame.step >= (counted?.step ?? 0);
    const entry = isNewer ? { step: frame.step, value: frame.value.occupancy } : counted;
    if (!entry) return;
    const moment = `${model.unit} ${count(entry.step)}`;
    this.#charts.forEach((chart, at) => {
      chart.show(entry.value[at] ?? []);
      chart.figure.moment = moment;
      chart.figure.note = entry.step === step ? "" : `the counts are those of ${moment}`;
    });
  }

  dispose(): void {
    for (const chart of this.#charts) chart.dispose();
  }

  #load(model: Model): void {
    const isSame = JSON.stringify(model.charts) === JSON.stringify(this.#model?.charts);
    this.#model = model;
    if (isSame) return;
    this.dispose();
    this.#charts = model.charts.map((chart) => new StateChart(chart, model));
    this.root.hidden = model.charts.length === 0;
    setChildren(
      this.root,
      this.#charts.map(({ figure }) => figure.root),
    );
  }
}

/** Where the conditions do not fit on their arrows, they are numbered and listed beside the chart. */
class StateChart {
  readonly figure: Figure;
  readonly #chart: Chart;
  readonly #model: Model;
  readonly #stage = element("div", "scroller");
  readonly #resizer = new ResizeObserver(() => {
    this.#fit();
  });
  #labelled: Layout | undefined;
  #isNumbered: boolean | undefined;
  #gauges: Gauge[] = [];
  #counts: number[] = [];

  constructor(chart: Chart, model: Model) {
    this.#chart = chart;
    this.#model = model;
    const drawing = { picture: () => this.#picture(), table: () => this.#table() };
    this.figure = new Figure("chart", `State chart of ${chart.class}`, drawing, this.#stage);
    this.#stage.tabIndex = 0;
    if (Math.max(chart.states.length, chart.transitions.length) > MOST_TRANSITIONS) {
      this.#put(...listStates(chart, model));
    } else {
      this.figure.root.style.flexBasis = `${Math.max(200, this.#layout.area.width) + 26}px`;
      this.#resizer.observe(this.figure.root);
    }
  }

  show(counts: number[], gauges = this.#gauges): void {
    const total = counts.reduce((sum, objects) => sum + objects, 0);
    this.#counts = counts;
    counts.forEach((objects, state) => gauges[state]?.(objects, objects / Math.max(1, total)));
  }

  dispose(): void {
    this.#resizer.disconnect();
  }

  get #layout(): Layout {
    return (this.#labelled ??= layOut(this.#chart, this.#model.run !== null));
  }

  #put(content: Element, gauges: Gauge[], ...beside: Element[]): void {
    this.#stage.replaceChildren(content, ...beside);
    this.#gauges = gauges;
    this.show(this.#counts);
  }

  #fit(): void {
    const { area } = this.#layout;
    const isTall = !this.figure.isFilled && area.height > innerHeight;
    const isNumbered = isTall || area.width * SMALLEST_SCALE > this.figure.root.clientWidth - 24;
    if (isNumbered === this.#isNumbered) return;
    this.#isNumbered = isNumbered;
    if (!isNumbered) {
      this.#put(...drawChart(this.#layout, this.#model));
      return;
    }
    const conditions = [...new Set(this.#chart.transitions.flatMap((one) => one.condition ?? []))];
    const numbers = new Map(conditions.map((condition, at) => [condition, at + 1]));
    const items = conditions.map((condition) => element("li", "", element("code", "", condition)));
    const layout = layOut(this.#chart, this.#model.run !== null, numbers);
    this.#put(...drawChart(layout, this.#model), element("ol", "conditions", ...items));
  }

  #picture(): SVGSVGElement {
    const [picture, gauges] = drawChart(this.#layout, this.#model);
    this.show(this.#counts, gauges);
    picture.removeAttribute("style");
    return picture;
  }

  #table(): Cell[][] {
    const { states, transitions } = this.#chart;
    const name = (state: number) => states[state]?.name ?? "";
    return [
      ["state", "objects", "to", "condition"],
      ...states.map((state, at) => [state.name, this.#counts[at] ?? null, null, null]),
      ...transitions.map(({ from, to, condition }) => [name(from), null, name(to), condition]),
    ];
  }
}

function listStates({ states }: Chart, model: Model): [Element, Gauge[]] {
  const rows = states.map(({ name }) => [name, new Text()] as const);
  const table = facts(rows);
  table.querySelectorAll("dt").forEach((name, state) => {
    linkToSource(name, model, states[state]?.place ?? null);
  });
  return [
    table,
    rows.map(([, value]) => (objects) => {
      setText(value, count(objects));
    }),
  ];
}

function drawChart({ area, states, transitions }: Layout, model: Model): [SVGSVGElement, Gauge[]] {
  const nodes = states.map(([state, box]) => drawState(state, box, model));
  const picture = svg(
    "svg",
    {
      viewBox: `${area.x - area.width / 2} ${area.y - area.height / 2} ${area.width} ${area.height}`,
      class: "diagram",
      width: area.width,
      height: area.height,
    },
    ...transitions.map(([transition, edge]) => drawTransition(transition, edge, model)),
    ...nodes.map(([node]) => node),
  );
  picture.style.minWidth = `${area.width * SMALLEST_SCALE}px`;
  return [picture, nodes.map(([, gauge]) => gauge)];
}

function drawState(state: State, box: Box, model: Model): [Element, Gauge] {
  const { width, height } = box;
  const shape = { width, height, rx: state.kind === "activity" ? 7 : height / 2 };
  const bar = svg("svg", { width: 0, height }, svg("rect", { ...shape, class: "share" }));
  const hasCount = model.run !== null && state.kind === "activity";
  const name = hasCount ? { x: 11 } : { x: width / 2, "text-anchor": "middle" };
  const title = svg("text", { ...name, y: height / 2 }, state.name);
  const label = svg("text", { class: "count", x: width - 10, y: height / 2 });
  const node = svg(
    "g",
    {
      class: `state ${state.kind}`,
      transform: `translate(${box.x - width / 2} ${box.y - height / 2})`,
    },
    svg("rect", { ...shape, class: "box" }),
    bar,
    title,
    label,
  );
  const tip = node.appendChild(svg("title", {}, state.name));
  linkToSource(node, model, state.place);
  const gauge: Gauge = (objects, share) => {
    if (hasCount) setText(label, shortCount(objects));
    else setText(title, objects > 0 ? `${state.name} ${shortCount(objects)}` : state.name);
    setText(tip, `${state.name}: ${count(objects)}`);
    bar.setAttribute("width", String(width * share));
    node.classList.toggle("occupied", objects > 0);
  };
  return [node, gauge];
}

function drawTransition({ condition, place }: Transition, edge: Edge, model: Model): Element {
  const group = svg(
    "g",
    { class: "transition" },
    svg("title", {}, condition ?? "when no condition holds"),
    svg("path", { class: "reach", d: edge.path }),
    svg("path", { class: "wire", d: edge.path }),
    svg("path", { class: "tip", d: "M0 0l-8 -3.5v7z", transform: edge.tip }),
    ...edge.label.map(({ x, y, text }) => svg("text", { x, y }, text)),
  );
  linkToSource(group, model, place);
  return group;
}
