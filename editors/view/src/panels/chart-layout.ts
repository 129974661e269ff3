/** Places the states and transitions of a chart, with dagre. */

import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel } from "@dagrejs/dagre";

import type { Chart, State, Transition } from "../format.ts";
import { font, textWidth } from "../theme.ts";
import { wrap } from "../words.ts";

const LINE_HEIGHT = 13;
const LINE_LENGTH = 24;
const ROOM_FOR_COUNT = 46;
const MARGIN = 6;

interface Point {
  x: number;
  y: number;
}

/** Its position is its middle. */
export interface Box extends Point {
  width: number;
  height: number;
}

export interface Edge {
  path: string;
  /** The transform that brings an arrow head to the end of the path. */
  tip: string;
  label: (Point & { text: string })[];
}

export interface Layout {
  area: Box;
  states: [State, Box][];
  transitions: [Transition, Edge][];
}

/** With `numbers`, a transition is labelled by the number of its condition, which takes less room. */
export function layOut(chart: Chart, hasCounts: boolean, numbers?: Map<string, number>): Layout {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph(
    numbers ? { nodesep: 14, edgesep: 10, ranksep: 16 } : { nodesep: 26, edgesep: 22, ranksep: 30 },
  );
  const states = chart.states.map((state, index): [State, Box] => {
    const isActivity = state.kind === "activity";
    const room = hasCounts && state.kind !== "exit" ? ROOM_FOR_COUNT / (isActivity ? 1 : 2) : 0;
    const width = textWidth(state.name, font(isActivity ? 13 : 11)) + 24 + room;
    const box = { x: 0, y: 0, width, height: isActivity ? 30 : 20 };
    graph.setNode(String(index), box);
    return [state, box];
  });
  const routes = chart.transitions.map((transition, index) => {
    const condition = transition.condition ?? "";
    const lines = wrap(String(numbers?.get(condition) ?? condition), LINE_LENGTH);
    const width = Math.max(0, ...lines.map((line) => textWidth(line, font(11, "code"))));
    // A label of no size is given no position.
    const size = { width: Math.max(1, width), height: Math.max(1, lines.length * LINE_HEIGHT) };
    const route: EdgeLabel = { ...size, labelpos: "c" };
    graph.setEdge(String(transition.from), String(transition.to), route, String(index));
    return { transition, lines, route };
  });
  layout(graph);
  const labels = routes.map(({ route }) => ({ x: 0, y: 0, width: 0, height: 0, ...route }));
  const bends = routes.flatMap(({ transition, route }) =>
    transition.from === transition.to ? [] : (route.points ?? []),
  );
  return {
    area: around([
      ...states.map(([, box]) => box),
      ...labels,
      ...bends.map((point) => ({ ...point, width: 0, height: 0 })),
    ]),
    states,
    transitions: routes.map(({ transition, lines, route }) => {
      const box = transition.from === transition.to ? states[transition.from]?.[1] : undefined;
      return [transition, edge(box ? loop(box, route) : (route.points ?? []), route, lines)];
    }),
  };
}

function around(boxes: Box[]): Box {
  const span = (middle: "x" | "y", size: "width" | "height") => {
    const low = Math.min(...boxes.map((box) => box[middle] - box[size] / 2));
    const high = Math.max(...boxes.map((box) => box[middle] + box[size] / 2));
    return [(low + high) / 2, high - low + 2 * MARGIN] as const;
  };
  const [[x, width], [y, height]] = [span("x", "width"), span("y", "height")];
  return { x, y, width, height };
}

/** From a box's right side out to the label, and back. */
function loop(box: Box, { x = 0, width = 0 }: EdgeLabel): Point[] {
  const side = box.x + box.width / 2;
  const turn = Math.max(side + 20, x - width / 2);
  return [
    { x: side, y: box.y - 7 },
    { x: turn, y: box.y - 14 },
    { x: turn, y: box.y + 14 },
    { x: side, y: box.y + 7 },
  ];
}

function edge(points: Point[], { x = 0, y = 0 }: EdgeLabel, lines: string[]): Edge {
  const [before = { x, y }, end = before] = points.slice(-2);
  const degrees = (Math.atan2(end.y - before.y, end.x - before.x) * 180) / Math.PI;
  const top = y - ((lines.length - 1) * LINE_HEIGHT) / 2;
  return {
    path: smooth(points),
    tip: `translate(${end.x} ${end.y}) rotate(${degrees})`,
    label: lines.map((text, line) => ({ x, y: top + line * LINE_HEIGHT, text })),
  };
}

/** A path along the points, with its corners rounded. */
function smooth(points: Point[]): string {
  const middle = (one: Point, other: Point) => `${(one.x + other.x) / 2} ${(one.y + other.y) / 2}`;
  const pieces = points.map((point, index) => {
    const [previous, next] = [points[index - 1], points[index + 1]];
    if (!previous || !next) return `${previous ? "L" : "M"}${point.x} ${point.y}`;
    return `L${middle(previous, point)}Q${point.x} ${point.y} ${middle(point, next)}`;
  });
  return pieces.join("");
}
