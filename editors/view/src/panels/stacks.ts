/**
 * The rules that TeleoR tasks follow over time, with their actions and the agent's percepts. Each
 * depth of a task's stack is a row, the root on top. A click on a bar goes to its rule.
 */

import { element, select, setChildren, svg } from "../dom.ts";
import { Figure } from "../draw/figure.ts";
import { Scale } from "../draw/scale.ts";
import type { Cell, RuleCall } from "../format.ts";
import { linkToSource } from "../host.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import { countWhile, type Recording } from "../recording.ts";
import { font, seriesColor, textWidth } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { amount, joined, numberText } from "../words.ts";
import { type Bar, type Lane, lanesOf, type Row, rowsOf, ruleName } from "./stack-lanes.ts";

const ROW = 20;
const AXIS = 24;
const LANE_GAP = 8;
const WIDEST_GUTTER = 140;
const MOST_ROWS = 120;
/** A long run starts with a window of time that holds about so many changes. */
const CHANGES_IN_SIGHT = 90;
const SPANS = [1, 2, 5, 10, 20, 60, 300, 3600];

export class Stacks implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #player: Player;
  readonly #figure: Figure;
  readonly #holder = element("div", "lanes");
  readonly #present = element("div", "present");
  readonly #span: HTMLSelectElement;
  readonly #resizer: ResizeObserver;
  readonly #colors = new Map<string, number>();
  #lanes: Lane[] = [];
  #source: unknown;
  #drawn = "";
  #listed: unknown[] = [];
  #isSpanChosen = false;
  /** The time that the user has clicked, in a run whose steps do not follow the clock. */
  #pinned: { time: number; moment: string } | undefined;
  #time = 0;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#player = player;
    const redraw = () => {
      this.draw(player.moment);
    };
    const spans = SPANS.map((seconds) => [String(seconds), `${seconds} s`] as const);
    this.#span = select("The time in sight", [["", "whole run"], ...spans], () => {
      this.#isSpanChosen = true;
      redraw();
    });
    const drawing = { picture: () => this.#picture(), table: () => this.#table() };
    this.#figure = new Figure("stacks", "Rules over time", drawing, this.#holder, this.#present);
    this.#figure.tools.prepend(this.#span);
    this.root = this.#figure.root;
    this.root.hidden = true;
    this.#resizer = new ResizeObserver(redraw);
    this.#resizer.observe(this.#holder);
  }

  draw(moment: Moment): void {
    const { entries, gap } = this.#recording.stacks;
    if (entries !== this.#source) this.#takeIn();
    this.root.hidden = this.#lanes.length === 0;
    if (this.root.hidden) return;
    if (this.#pinned?.moment !== JSON.stringify(moment)) this.#pinned = undefined;
    this.#time = this.#pinned?.time ?? this.#timeOf(moment);
    const drawn = [this.#time, this.#span.value, this.#holder.clientWidth].join();
    if (drawn === this.#drawn) return;
    this.#drawn = drawn;
    this.#holder.replaceChildren(this.#picture());
    this.#figure.moment = `at ${numberText(this.#time)} s`;
    const hidden = this.#lanes.flatMap(rowsOf).length - MOST_ROWS;
    this.#figure.note = joined(
      gap[0] < gap[1] && `${amount(gap[1] - gap[0], "change")} in the middle of the run left out`,
      hidden > 0 && `${amount(hidden, "row")} left out`,
      "a grey stripe stands for several changes within a pixel",
    );
    this.#listStacks();
  }

  dispose(): void {
    this.#resizer.disconnect();
  }

  get #end(): number {
    return this.#recording.stacks.entries.at(-1)?.value.time ?? 0;
  }

  /** The seconds of one step, if the steps are those of a world. Percepts come right after one. */
  get #tick(): number | undefined {
    const { stacks, model } = this.#recording;
    const sensed = stacks.entries.find(({ value }) => value.lane && !value.calls && value.step > 0);
    return sensed && model.unit !== "query" ? sensed.value.time / sensed.value.step : undefined;
  }

  #takeIn(): void {
    const { entries, gap } = this.#recording.stacks;
    [this.#source, this.#drawn] = [entries, ""];
    this.#lanes = lanesOf(entries, gap);
    for (const { bars } of this.#lanes.flatMap(({ calls }) => calls)) {
      for (const { procedure } of bars) {
        if (procedure && !this.#colors.has(procedure)) {
          this.#colors.set(procedure, this.#colors.size);
        }
      }
    }
    if (this.#isSpanChosen) return;
    const roomy = (this.#end * CHANGES_IN_SIGHT) / this.#recording.stacks.count;
    this.#span.value = roomy >= this.#end ? "" : String(SPANS.find((span) => span >= roomy) ?? "");
  }

  #timeOf({ step, messages, isLast }: Moment): number {
    const tick = this.#tick;
    if (tick !== undefined) return Number((step * tick).toPrecision(12));
    if (isLast || messages === undefined) return this.#end;
    const sent = this.#recording.messages.entries;
    return sent[countWhile(sent, ({ index }) => index < messages) - 1]?.value.time ?? 0;
  }

  #seek(time: number): void {
    const tick = this.#tick;
    if (tick === undefined) this.#pinned = { time, moment: JSON.stringify(this.#player.moment) };
    else this.#player.seek(Math.round(time / tick));
    this.draw(this.#player.moment);
  }

  /** The window follows the present, and shows mostly what has led to it. */
  #scale(): Scale {
    const end = Math.max(this.#end, this.#time);
    // The last state needs some width of its own.
    const whole = end * 1.04 || 1;
    const span = Math.min(Number(this.#span.value) || whole, whole);
    const from = Math.max(0, Math.min(this.#time - span * 0.7, whole - span));
    return new Scale([from, from + span]);
  }

  #picture(): SVGSVGElement {
    const [width, scale] = [Math.max(320, this.#holder.clientWidth), this.#scale()];
    const rows = this.#lanes.flatMap(rowsOf).slice(0, MOST_ROWS);
    const nameWidths = rows.map(({ name }) => textWidth(name, `600 ${font(12)}`));
    const gutter = Math.min(WIDEST_GUTTER, Math.max(...nameWidths) + 12);
    const x = (time: number) =>
      gutter + Math.max(0, Math.min(1, scale.share(time))) * (width - gutter);
    let top = AXIS;
    const drawnRows = rows.map((row) => {
      const name = svg("text", { class: `name ${row.kind}`, x: gutter - 8, y: ROW / 2 });
      name.append(fitted(row.name, gutter - 10, `600 ${font(12)}`));
      const group = svg(
        "g",
        { transform: `translate(0 ${top})` },
        name,
        ...this.#bars(row, scale, x),
      );
      top += ROW + (row.kind === "actions" ? LANE_GAP : 0);
      return group;
    });
    const ticks = scale.ticks(Math.max(2, (width - gutter) / 80)).map(({ value, text }) => {
      const line = svg("path", { d: `M${x(value)} ${AXIS - 5}V${top}` });
      const left = Math.min(x(value), width - 22);
      return svg("g", { class: "tick" }, line, svg("text", { x: left, y: AXIS - 10 }, `${text} s`));
    });
    const ground = svg("rect", { class: "axis", x: gutter, width: width - gutter, height: top });
    const now = svg("path", { class: "now", d: `M${x(this.#time)} ${AXIS - 6}V${top}` });
    const picture = svg(
      "svg",
      { width, height: top, role: "img" },
      ground,
      ...ticks,
      ...drawnRows,
      now,
    );
    picture.ariaLabel = "The rules in force over time";
    // A run that went on playing would replace the picture between a press and its release.
    picture.addEventListener("pointerdown", () => {
      if (this.#player.isPlaying && this.#tick !== undefined) this.#seek(this.#time);
    });
    picture.addEventListener("click", ({ clientX }) => {
      const share = (clientX - picture.getBoundingClientRect().left - gutter) / (width - gutter);
      if (share >= 0) this.#seek(Number(Math.min(this.#end, scale.valueAt(share)).toPrecision(6)));
    });
    return picture;
  }

  #bars({ bars, kind }: Row, scale: Scale, x: (time: number) => number): SVGElement[] {
    const drawn: SVGElement[] = [];
    let [pooled, stripes] = [-1, ""];
    for (let at = countWhile(bars, ({ to }) => to < scale.low); at < bars.length; at++) {
      const bar = bars[at];
      if (!bar || bar.from > scale.high) break;
      const [left, right] = [x(bar.from), x(bar.to)];
      if (right - left >= 1) drawn.push(this.#bar(bar, kind, left, right - left));
      else if (Math.floor(left) > pooled) stripes += `M${(pooled = Math.floor(left))} 1v${ROW - 2}`;
    }
    return [...drawn, svg("path", { class: "brief", d: stripes })];
  }

  #bar(bar: Bar, kind: Row["kind"], left: number, width: number): SVGElement {
    const until = bar.to === Infinity ? "on" : `to ${numberText(bar.to)} s`;
    const isWaiting = kind === "call" && bar.rule === null;
    const group = svg(
      "g",
      { class: `bar ${kind}${isWaiting ? " waiting" : ""}` },
      svg("title", {}, `${bar.detail}\nfrom ${numberText(bar.from)} s ${until}`),
      svg("rect", { x: left, y: 1, width: Math.max(1, width - 1), height: ROW - 2, rx: 2 }),
    );
    const label = fitted(bar.label, width - 7, font(11, "code"));
    if (label) group.append(svg("text", { x: left + 4, y: ROW / 2 }, label));
    const { procedure, place } = bar;
    if (procedure) group.style.color = seriesColor(this.#colors.get(procedure) ?? 0);
    linkToSource(group, this.#recording.model, place);
    // The keyboard reaches the rules through the list under the picture.
    group.removeAttribute("tabindex");
    return group;
  }

  /** Writes out each task's stack at the present time. */
  #listStacks(): void {
    const tasks = this.#lanes.filter(({ terms }) => terms.kind === "actions").slice(0, MOST_ROWS);
    const states = tasks.map(
      ({ changes }) => changes[countWhile(changes, ({ time }) => time <= this.#time) - 1],
    );
    if (
      states.length === this.#listed.length &&
      states.every((state, at) => state === this.#listed[at])
    )
      return;
    this.#listed = states;
    const lists = tasks.flatMap(({ name }, at) => {
      const state = states[at];
      if (!state?.calls?.length) return [];
      const heading = `${name} since ${numberText(state.time)} s: [${state.terms.join(", ")}]`;
      const calls = state.calls.map((call) => this.#listedCall(call));
      return [element("div", "task", element("h3", "", heading), element("ol", "", ...calls))];
    });
    setChildren(this.#present, lists);
  }

  #listedCall(call: RuleCall): HTMLElement {
    const name = element("span", "called", `${call.call}, ${ruleName(call)}`);
    name.style.color = seriesColor(this.#colors.get(call.call.replace(/\(.*/s, "")) ?? 0);
    const item = element("li", "", name, element("code", "", call.text));
    item.title = call.text;
    linkToSource(item, this.#recording.model, call.place);
    return item;
  }

  #table(): Cell[][] {
    const rows = this.#recording.stacks.entries.flatMap(({ value }): Cell[][] => {
      const { time, agent, lane, calls, terms } = value;
      const stack = calls?.map((call) => `${call.call}, ${ruleName(call)}`).join(" > ") ?? null;
      return lane === null ? [] : [[time, agent, lane, stack, terms.join(", ")]];
    });
    return [["time", "agent", "task or percept", "stack", "actions or facts"], ...rows];
  }
}

/** As much of a text as fits the room, or nothing if that is too little to read. */
function fitted(text: string, room: number, textFont: string): string {
  const width = room < 14 ? Infinity : textWidth(text, textFont);
  if (width <= room) return text;
  const characters = Array.from(text);
  const kept = Math.floor((characters.length * room) / width) - 1;
  return kept < 2 ? "" : `${characters.slice(0, kept).join("")}…`;
}
