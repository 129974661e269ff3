/** Each class's state chart, with the number of objects in each state. */

import { card, element, facts, setText, svg } from "../dom.ts";
import { linkToSource } from "../editor.ts";
import type { Chart, Model, State, Transition } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import type { Moment } from "../timeline.ts";
import { count, shortCount } from "../words.ts";
import { type Box, type Edge, layOut } from "./chart-layout.ts";

/** Laying out more takes too long and cannot be read, so such a chart is a table. */
const MOST_TRANSITIONS = 200;

/** Shows how many are in a state, and which share of their class that is. */
type Gauge = (objects: number, share: number) => void;

export class Charts implements Panel {
  readonly root = element("div", "charts");
  readonly #recording: Recording;
  readonly #gauges: Gauge[][];

  constructor(recording: Recording) {
    const { model } = recording;
    this.#recording = recording;
    this.#gauges = model.charts.map((chart) => {
      const isSmall = Math.max(chart.states.length, chart.transitions.length) <= MOST_TRANSITIONS;
      const [picture, gauges] = isSmall ? drawChart(chart, model) : listStates(chart, model);
      const title = [element("span", "", chart.class), element("span", "hint", "state chart")];
      this.root.append(card("chart", title, element("div", "scroller", picture)));
      return gauges;
    });
    this.root.hidden = model.charts.length === 0;
  }

  draw({ step }: Moment): void {
    this.#recording.frames.at(step)?.occupancy.forEach((counts, chart) => {
      const total = counts.reduce((sum, objects) => sum + objects, 0);
      counts.forEach((objects, state) => {
        this.#gauges[chart]?.[state]?.(objects, objects / Math.max(1, total));
      });
    });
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

function drawChart(chart: Chart, model: Model): [Element, Gauge[]] {
  const { area, states, transitions } = layOut(chart, model.run !== null);
  const nodes = states.map(([state, box]) => drawState(state, box, model));
  const picture = svg(
    "svg",
    {
      viewBox: `${area.x - area.width / 2} ${area.y - area.height / 2} ${area.width} ${area.height}`,
      role: "group",
      "aria-label": chart.class,
    },
    ...transitions.map(([transition, edge]) => drawTransition(transition, edge, model)),
    ...nodes.map(([node]) => node),
  );
  picture.style.width = `${area.width}px`;
  picture.style.minWidth = `${area.width * 0.7}px`;
  return [picture, nodes.map(([, gauge]) => gauge)];
}

function drawState(state: State, box: Box, model: Model): [Element, Gauge] {
  const { width, height } = box;
  const shape = { width, height, rx: state.kind === "activity" ? 7 : height / 2 };
  const bar = svg("rect", { ...shape, class: "share" });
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
    bar.style.clipPath = `inset(0 ${100 * (1 - share)}% 0 0)`;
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
