/** The observed values: plots of those that are numbers, and a table of the others. */

import { card, element, facts, setText } from "../dom.ts";
import type { AtStep, Cell, Row } from "../format.ts";
import { unpack } from "../frame.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import { cssColor, seriesColor, standsOut } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { amount, cellText } from "../words.ts";
import { Plot } from "./plot.ts";

const PLOTS_AT_A_TIME = 12;
const LINES_IN_A_PLOT = 10;
const POPULATION = "Population";

/** The columns that share a plot. */
interface Family {
  title: string;
  lines: { name: string; column: number }[];
}

export class Series implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #player: Player;
  readonly #grid = element("div", "plots");
  readonly #more = element("button", "more");
  readonly #table = element("div", "scroller");
  readonly #tableCard = card("values", ["Values"], this.#table);
  #plots = new Map<string, Plot>();
  #listed: { column: number; value: Text }[] = [];
  #rows: readonly AtStep<Row>[] | undefined;
  #limit = PLOTS_AT_A_TIME;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#player = player;
    this.root = element("div", "series", this.#grid, this.#more, this.#tableCard);
    this.#more.addEventListener("click", () => {
      this.#limit += PLOTS_AT_A_TIME;
      this.#update();
      this.draw(player.moment);
    });
  }

  draw({ step, isLast }: Moment): void {
    const { rows } = this.#recording;
    if (rows.entries !== this.#rows) this.#update();
    const now = isLast ? Infinity : step;
    for (const plot of this.#plots.values()) plot.show(now);
    const row = rows.at(now);
    for (const { column, value } of this.#listed) setText(value, cellText(row?.[column]));
  }

  dispose(): void {
    for (const plot of this.#plots.values()) plot.dispose();
  }

  #update(): void {
    const { columns } = this.#recording;
    const rows = (this.#rows = this.#recording.rows.entries);
    const isPlotted = columns.map(
      (_, column) => rows.length > 1 && rows.some(({ value }) => typeof value[column] === "number"),
    );
    const families = gather(columns, isPlotted);
    // What changes is worth the first places.
    const changes = ({ lines }: Family) =>
      lines.some(({ column }) =>
        rows.some(({ value }) => value[column] !== rows[0]?.value[column]),
      );
    const sorted = [...families.filter(changes), ...families.filter((one) => !changes(one))];
    this.#updatePlots(sorted.slice(0, this.#limit), rows);
    this.#more.hidden = families.length <= this.#limit;
    this.#more.textContent = `Show more (${amount(families.length - this.#limit, "plot")} left)`;
    this.#updateTable(columns.flatMap((_, column) => (isPlotted[column] ? [] : [column])));
    this.root.hidden = columns.length === 0;
  }

  #updatePlots(families: Family[], rows: readonly AtStep<Row>[]): void {
    const steps = rows.map(({ step }) => step);
    const old = this.#plots;
    this.#plots = new Map();
    for (const [position, family] of families.entries()) {
      const key = family.lines.map(({ column }) => column).join();
      const plot = old.get(key) ?? this.#addPlot(family);
      old.delete(key);
      const lines = family.lines.map(({ column }) =>
        rows.map(({ value }) => height(value[column])),
      );
      plot.setData(steps, lines);
      plot.root.style.order = String(position);
      this.#plots.set(key, plot);
    }
    for (const plot of old.values()) plot.dispose();
    this.#grid.hidden = families.length === 0;
  }

  #addPlot({ title, lines }: Family): Plot {
    const isPopulation = title === POPULATION;
    const color = (name: string, index: number) =>
      (isPopulation ? classColor(this.#recording, name) : undefined) ?? seriesColor(index);
    const plot = new Plot({
      title,
      unit: this.#recording.model.unit,
      lines: lines.map(({ name }, index) => ({ name, color: color(name, index) })),
      ...(isPopulation && { range: (_plot, _least, most) => [0, Math.max(1, most * 1.05)] }),
      onClick: (step) => {
        this.#player.seek(step);
      },
    });
    this.#grid.append(plot.root);
    return plot;
  }

  #updateTable(listed: number[]): void {
    this.#tableCard.hidden = listed.length === 0;
    if (listed.join() === this.#listed.map(({ column }) => column).join()) return;
    const { columns } = this.#recording;
    this.#listed = listed.map((column) => ({ column, value: new Text() }));
    const rows = this.#listed.map(({ column, value }) => [columns[column] ?? "", value] as const);
    this.#table.replaceChildren(facts(rows));
  }
}

/** All `count(…)` columns share a plot, and so do `a.balance` and `b.balance`. */
function gather(columns: string[], isPlotted: boolean[]): Family[] {
  const byTitle = new Map<string, Family["lines"]>([[POPULATION, []]]);
  for (const [column, text] of columns.entries()) {
    if (!isPlotted[column]) continue;
    const counted = /^count\((.*)\)$/.exec(text)?.[1];
    const [, owner, attribute] = /^([^.]+)\.(.+)$/.exec(text) ?? [];
    const title = counted === undefined ? (attribute ?? text) : POPULATION;
    const lines = byTitle.get(title) ?? [];
    lines.push({ name: counted ?? owner ?? text, column });
    byTitle.set(title, lines);
  }
  return [...byTitle].flatMap(([title, lines]) =>
    Array.from({ length: Math.ceil(lines.length / LINES_IN_A_PLOT) }, (_, part) => ({
      title,
      lines: lines.slice(part * LINES_IN_A_PLOT, (part + 1) * LINES_IN_A_PLOT),
    })),
  );
}

function height(cell: Cell | undefined): number | null {
  return typeof cell === "number" ? cell : null;
}

/** The colour that a class has on the map, if it has only one and a line of it can be seen. */
function classColor({ frames }: Recording, name: string): string | undefined {
  const frame = frames.entries.find(
    ({ value }) => value.counts[value.classes.indexOf(name)],
  )?.value;
  if (!frame) return undefined;
  const index = frame.classes.indexOf(name);
  const groups = unpack(frame).groups.filter((group) => group.class === index);
  const color = groups[0]?.color;
  const isUniform = groups.every((group) => group.color === color);
  return color !== undefined && isUniform && standsOut(color)
    ? cssColor(color)
    : seriesColor(index);
}
