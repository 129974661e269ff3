/** Draws the lanes and the arrows of a sequence diagram, as SVG. */

import { svg } from "../dom.ts";
import type { Message, Numbered } from "../format.ts";
import { font, seriesColor, textWidth } from "../theme.ts";
import { numberText } from "../words.ts";

export const ROW = 32;
export const HEADS = 32;
export const GUTTER = 64;

const NARROWEST_LANE = 104;

/** The agents after these share one more lane. */
export const MOST_LANES = 200;

/** Where each agent's lifeline stands. A lane is as wide as its agent's whole name. */
export class Lanes {
  readonly width: number;
  readonly #lanes: { name: string; x: number; nameWidth: number; color: string }[];
  readonly #indices: Map<string, number>;

  /** `all` gives each agent its colour, whichever of them are `shown`. */
  constructor(shown: string[], all: Map<string, number>, room: number) {
    const names = shown.length > MOST_LANES ? [...shown.slice(0, MOST_LANES), "all others"] : shown;
    const nameWidths = names.map((name) => textWidth(name, `600 ${font(13)}`) + 20);
    const share = (room - GUTTER) / names.length;
    let edge = GUTTER;
    this.#lanes = names.map((name, at) => {
      const nameWidth = nameWidths[at] ?? 0;
      const width = Math.max(NARROWEST_LANE, share, nameWidth + 8);
      edge += width;
      return { name, x: edge - width / 2, nameWidth, color: seriesColor(all.get(name) ?? 0) };
    });
    this.width = Math.floor(edge);
    this.#indices = new Map(shown.map((name, at) => [name, Math.min(at, MOST_LANES)]));
  }

  x(agent: string): number {
    return this.#lanes[this.#indices.get(agent) ?? 0]?.x ?? 0;
  }

  heads(): SVGGElement[] {
    return this.#lanes.map(({ name, x, nameWidth, color }) => {
      const box = svg("rect", { x: x - nameWidth / 2, y: 3, width: nameWidth, height: 24, rx: 7 });
      box.style.stroke = color;
      return svg("g", { class: "head" }, box, svg("text", { x, y: 15 }, name));
    });
  }

  lifelines(top: number, height: number): SVGPathElement {
    const d = this.#lanes.map(({ x }) => `M${x} ${top}v${height}`).join("");
    return svg("path", { class: "lifelines", d });
  }

  /** The row of one message. Its label keeps within `sight`, the part of the width that is in view. */
  row({ index, value }: Numbered<Message>, top: number, sight: [number, number]): SVGGElement {
    const [from, to] = [this.x(value.from), this.x(value.to)];
    const [left, right, level] = [Math.min(from, to), Math.max(from, to), ROW - 8];
    const direction = ["leftward", "loop", "rightward"][Math.sign(to - from) + 1] ?? "";
    const wire =
      from === to ? `M${from} ${level - 14}h14a7 7 0 0 1 0 14h-14` : `M${from} ${level}H${to}`;
    const arrow = svg(
      "g",
      { class: `arrow ${direction}` },
      svg("path", { class: "wire", d: wire }),
      svg("path", { class: "tip", d: `M${to} ${level}l${to > from ? -9 : 9} -4.5v9z` }),
    );
    if (!value.mark)
      arrow.style.color = this.#lanes[this.#indices.get(value.from) ?? 0]?.color ?? "";
    const [first, last] = [sight[0] + GUTTER, sight[1]];
    const isShared = [value.from, value.to].some(
      (agent) => this.#indices.get(agent) === MOST_LANES,
    );
    const namesEnds = left < first || right > last || isShared;
    const label = namesEnds ? `${value.from} → ${value.to}: ${value.label}` : value.label;
    // The words say what the colour does, for a print in grey and for those who see no red.
    const text = value.mark ? `${label} [${value.mark.kind}]` : label;
    const width = textWidth(text, font(12, "code"));
    const middle =
      from === to ? from + 28 + width / 2 : (Math.max(left, first) + Math.min(right, last)) / 2;
    const x = Math.max(first, Math.min(last - width - 4, middle - width / 2));
    const when = value.time === null ? String(index + 1) : `${numberText(value.time)} s`;
    const mark = value.mark && `${value.mark.text}\n`;
    return svg(
      "g",
      { class: `message ${value.mark?.kind ?? ""}`.trim(), transform: `translate(0 ${top})` },
      svg("title", {}, `${value.from} → ${value.to}\n${mark ?? ""}${value.detail}`),
      svg("rect", { class: "band", width: this.width, height: ROW, rx: 5 }),
      arrow,
      svg("text", { class: "label", x, y: level - 9 }, text),
      svg("text", { class: "when", x: sight[0] + 4, y: level }, when),
    );
  }
}
