/** The means of one result over two parameters, as colours. */

import { element, svg } from "../dom.ts";
import { Figure } from "../draw/figure.ts";
import { spanOf } from "../draw/scale.ts";
import type { Cell } from "../format.ts";
import { channels, font, textWidth } from "../theme.ts";
import { numberText } from "../words.ts";

/** Viridis, which reads the same in grey and to the colour-blind. */
const PALETTE = [0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725];

export interface Tile {
  column: number;
  row: number;
  mean: number | null;
  isPartial: boolean;
  description: string;
}

export interface HeatMapContent {
  title: string;
  note: string;
  columns: { name: string; labels: string[] };
  rows: { name: string; labels: string[] };
  tiles: Tile[];
  /** The values that the colours span, so that the panels of one result can be compared. */
  values: (number | null)[];
  table: () => Cell[][];
}

export function heatMap(content: HeatMapContent): HTMLElement {
  const [low, high] = spanOf(content.values);
  const stage = element("div", "canvas");
  const drawing = { picture: () => draw(content, low, high, 720, 480), table: content.table };
  const figure = new Figure("plot heat-map", content.title, drawing, stage);
  const ramp = Array.from({ length: 16 }, (_, at) => color(at / 15));
  const value =
    low <= high ? [low, high].map((end) => numberText(end, high - low)).join(" to ") : "";
  figure.legend.set([{ name: "from", color: "", ramp, value, isFixed: true }]);
  figure.note = content.note;
  new ResizeObserver(() => {
    const { clientWidth, clientHeight } = stage;
    if (clientWidth > 0) stage.replaceChildren(draw(content, low, high, clientWidth, clientHeight));
  }).observe(stage);
  return figure.root;
}

function draw(content: HeatMapContent, low: number, high: number, width: number, height: number) {
  const { columns, rows } = content;
  const widest = (labels: string[]) => Math.max(...labels.map((text) => textWidth(text, font(11))));
  const left = widest(rows.labels) + 26;
  const across = Math.max(10, width - left - 8) / columns.labels.length;
  const isTurned = widest(columns.labels) + 8 > across;
  const base = Math.max(40, height - 36 - (isTurned ? widest(columns.labels) * Math.SQRT1_2 : 0));
  const down = base / rows.labels.length;
  const root = svg("svg", { class: "axes", width, height });
  for (const { column, row, mean, isPartial, description } of content.tiles) {
    const [x, y] = [left + column * across, base - (row + 1) * down];
    const [middleX, middleY] = [x + across / 2, y + down / 2];
    const share = high > low ? ((mean ?? low) - low) / (high - low) : 0.5;
    const box = svg("rect", { x, y, width: across, height: down, "shape-rendering": "crispEdges" });
    box.style.fill = mean === null ? "transparent" : color(share);
    const tile = root.appendChild(svg("g", { class: "tile" }, svg("title", {}, description), box));
    tile.style.color = mean === null ? "var(--bad)" : share < 0.6 ? "white" : "black";
    const text = mean === null ? "" : numberText(mean, high - low);
    const hasText = mean !== null && down >= 16 && textWidth(text, font(11)) + 20 <= across;
    const size = Math.min(3, across / 3, down / 3);
    if (hasText) tile.append(svg("text", { x: middleX, y: middleY }, text));
    if (mean === null) {
      const d = `M${middleX - size} ${middleY - size}l${2 * size} ${2 * size}m0 ${-2 * size}l${-2 * size} ${2 * size}`;
      tile.append(svg("path", { class: "missing", d }));
    } else if (isPartial) {
      tile.append(
        svg("circle", { class: "missing", cx: hasText ? x + 6 : middleX, cy: middleY, r: size }),
      );
    }
  }
  columns.labels.forEach((label, at) => {
    if (at % Math.ceil(16 / across) > 0) return;
    const transform = `translate(${left + (at + 0.5) * across} ${base + 10})${isTurned ? " rotate(-45)" : ""}`;
    root.append(svg("text", { class: isTurned ? "tick end" : "tick", transform }, label));
  });
  rows.labels.forEach((label, at) => {
    if (at % Math.ceil(14 / down) > 0) return;
    root.append(
      svg("text", { class: "tick end", x: left - 6, y: base - (at + 0.5) * down }, label),
    );
  });
  const name = (text: string, transform: string) =>
    svg("text", { class: "tick axis-name", transform }, text);
  root.append(
    name(columns.name, `translate(${(left + width) / 2} ${height - 8})`),
    name(rows.name, `translate(7 ${base / 2}) rotate(-90)`),
  );
  return root;
}

function color(share: number): string {
  const position = share * (PALETTE.length - 1);
  const below = Math.min(PALETTE.length - 2, Math.floor(position));
  const [from, to] = [channels(PALETTE[below] ?? 0), channels(PALETTE[below + 1] ?? 0)];
  const mixed = from.map((part, at) =>
    Math.round(part + ((to[at] ?? 0) - part) * (position - below)),
  );
  return `rgb(${mixed.join(" ")})`;
}
