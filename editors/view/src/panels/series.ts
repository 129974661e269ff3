/** The observed values: plots of the numbers that change, and a table of the rest. */

import { card, element, facts, setText } from "../dom.ts";
import type { AtStep, Cell, Row } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import { seriesColor } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { cellText } from "../words.ts";
import { classColors } from "./class-colors.ts";
import { Plot } from "./plot.ts";

const PLOTS_AT_A_TIME = 12;
const LINES_IN_A_PLOT = 10;
const POPULATION = "Population";
const ATTRIBUTE = /^([^.]+)\.(.+)$/;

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
  readonly #more = element("button", "more", "Plot these too");
  readonly #table = element("div", "scroller");
  readonly #tableCard = card("values", [element("span", "", "Values"), this.#more], this.#table);
  #plots = new Map<string, Plot>();
  #listed: { column: number; value: Text }[] = [];
  #rows: readonly AtStep<Row>[] | undefined;
  /** How many plots the user has asked for. */
  #asked = 0;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#player = player;
    this.root = element("div", "series", this.#grid, this.#tableCard);
    this.#more.addEventListener("click", () => {
      this.#asked = this.#plots.size + PLOTS_AT_A_TIME;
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
    const isNumber = columns.map(
      (_, column) => rows.length > 1 && rows.some(({ value }) => typeof value[column] === "number"),
    );
    const families = gather(columns, isNumber);

    const changes = ({ lines }: Family) =>
      lines.some(({ column }) =>
        rows.some(({ value }) => value[column] !== rows[0]?.value[column]),
      );
    const changing = families.filter(changes);
    const limit = Math.max(this.#asked, Math.min(changing.length, PLOTS_AT_A_TIME));
    const shown = [...new Set([...changing, ...families])].slice(0, limit);
    const plotted = new Set(shown.flatMap(({ lines }) => lines.map(({ column }) => column)));
    this.#updatePlots(shown, rows);
    this.#more.hidden = families.length <= limit;

    this.#updateTable([...columns.keys()].filter((column) => !plotted.has(column)));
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
    const names = lines.map(({ name }) => name);
    const colors = isPopulation
      ? classColors(this.#recording, names)
      : ownerColors(this.#recording, names);
    const plot = new Plot({
      title,
      unit: this.#recording.model.unit,
      lines: names.map((name, index) => ({ name, color: colors[index] ?? "" })),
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
function gather(columns: string[], isNumber: boolean[]): Family[] {
  const byTitle = new Map<string, Family["lines"]>([[POPULATION, []]]);
  for (const [column, text] of columns.entries()) {
    if (!isNumber[column]) continue;
    const counted = /^count\((.*)\)$/.exec(text)?.[1];
    const [, owner, attribute] = ATTRIBUTE.exec(text) ?? [];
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

/** An object has one colour in all plots, as long as there are colours enough. */
function ownerColors({ columns }: Recording, names: string[]): string[] {
  const owners = [...new Set(columns.flatMap((column) => ATTRIBUTE.exec(column)?.[1] ?? []))];
  const isOwn = (name: string) => owners.length <= LINES_IN_A_PLOT && owners.includes(name);
  return names.map((name, index) => seriesColor(isOwn(name) ? owners.indexOf(name) : index));
}
