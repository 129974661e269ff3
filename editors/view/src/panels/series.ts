/** The observed values: plots of the numbers that change, and a table of the rest. */

import { button, element, facts, setText } from "../dom.ts";
import { Card } from "../draw/card.ts";
import { DISTINCT_SERIES, type PlotContent, Plots, seriesLook } from "../draw/plot.ts";
import type { AtStep, Row } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import type { Moment } from "../timeline.ts";
import { cellText, count } from "../words.ts";
import { classColors } from "./class-colors.ts";
import { overTime } from "./over-time.ts";

const PLOTS_AT_A_TIME = 12;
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
  readonly #plots: Plots;
  readonly #more: HTMLElement;
  readonly #table = element("div", "scroller");
  readonly #card = new Card("values", "Values", this.#table);
  #families: Family[] = [];
  #listed: { name: string; column: number; value: HTMLElement }[] = [];
  #drawn: unknown[] = [];
  #classColors: { frames: unknown; colors: string[] } | undefined;
  /** How many plots the user has asked for. */
  #asked = 0;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#plots = new Plots("", (step) => {
      player.seek(step);
    });
    this.#more = button("Plot these too", () => {
      this.#asked = this.#families.length + PLOTS_AT_A_TIME;
      this.#update();
      this.draw(player.moment);
    });
    this.#card.tools.prepend(this.#more);
    this.#table.tabIndex = 0;
    this.root = element("div", "series", this.#plots.root, this.#card.root);
  }

  draw({ step }: Moment): void {
    const { rows, previous, changes, model } = this.#recording;
    const drawn = [rows.entries, previous, changes.join()];
    if (drawn.some((part, at) => part !== this.#drawn[at])) this.#update();
    this.#drawn = drawn;
    const entry = rows.entryAt(step);
    if (!entry) return;
    this.#plots.shown.forEach((plot, at) => {
      const lines = this.#families[at]?.lines ?? [];
      plot.show(
        entry.step,
        (name) => entry.value[lines.find((line) => line.name === name)?.column ?? -1],
      );
    });
    for (const { column, value } of this.#listed) {
      setText(value, cellText(entry.value[column]));
      value.title = String(entry.value[column] ?? "");
    }
    this.#card.note = entry.step === step ? "" : `those of ${model.unit} ${count(entry.step)}`;
  }

  dispose(): void {
    this.#plots.dispose();
  }

  #update(): void {
    const { columns, previous, rows: thinned } = this.#recording;
    const rows = thinned.entries;
    // A run that has just started again has the plots of the one before, so the page keeps still.
    const pasts = columns.map((name, column) => {
      const before = previous?.columns.indexOf(name) ?? -1;
      const cells = rows.map(({ value }) => value[column]);
      return before < 0 ? cells : cells.concat(previous?.rows.map(({ value }) => value[before]));
    });
    const isNumber = pasts.map(
      (cells) => cells.length > 1 && cells.some((cell) => typeof cell === "number"),
    );
    const families = gather(columns, isNumber);
    const changing = families.filter(({ lines }) =>
      lines.some(({ column }) => pasts[column]?.some((cell, _, cells) => cell !== cells[0])),
    );
    const limit = Math.max(this.#asked, Math.min(changing.length, PLOTS_AT_A_TIME));
    this.#families = [...new Set([...changing, ...families])].slice(0, limit);
    this.#plots.set(this.#families.map((family) => this.#plotOf(family)));
    this.#more.hidden = families.length <= limit;
    const plotted = new Set(
      this.#families.flatMap(({ lines }) => lines.map(({ column }) => column)),
    );
    this.#updateTable([...columns.keys()].filter((column) => !plotted.has(column)));
    this.root.hidden = columns.length === 0;
  }

  #plotOf({ title, lines }: Family): PlotContent {
    const { columns, rows, previous } = this.#recording;
    const names = lines.map(({ name }) => name);
    const looks = title === POPULATION ? this.#classLooks(names) : ownerLooks(columns, names);
    const linesIn = (entries: readonly AtStep<Row>[], known: string[]) => {
      const x = entries.map(({ step }) => step);
      return lines.flatMap(({ name, column }, at) => {
        const index = known.indexOf(columns[column] ?? "");
        const y = entries.map(({ value }) =>
          typeof value[index] === "number" ? value[index] : null,
        );
        return index < 0 ? [] : [{ name, color: "", ...looks[at], x, y }];
      });
    };
    const content = overTime(this.#recording, {
      title,
      series: linesIn(rows.entries, columns),
      before: previous ? linesIn(previous.rows, previous.columns) : [],
      stride: rows.stride,
    });
    return title === POPULATION ? { ...content, yIncludes: [0, 1] } : content;
  }

  /** Finding the colours unpacks frames, so it is done again only while a run is young. */
  #classLooks(names: string[]): { color: string }[] {
    const { frames, model } = this.#recording;
    const state = frames.entries.length > 20 ? model : frames.entries;
    if (this.#classColors?.frames !== state || this.#classColors.colors.length !== names.length) {
      this.#classColors = { frames: state, colors: classColors(this.#recording, names) };
    }
    return this.#classColors.colors.map((color) => ({ color }));
  }

  #updateTable(listed: number[]): void {
    const { columns } = this.#recording;
    const wanted = listed.map((column) => ({ name: columns[column] ?? "", column }));
    const key = (all: typeof wanted) => all.map(({ name, column }) => `${column} ${name}`).join();
    this.#card.root.hidden = listed.length === 0;
    if (key(wanted) === key(this.#listed)) return;
    this.#listed = wanted.map((entry) => ({ ...entry, value: element("span") }));
    this.#table.replaceChildren(facts(this.#listed.map(({ name, value }) => [name, value])));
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
    Array.from({ length: Math.ceil(lines.length / DISTINCT_SERIES) }, (_, part) => ({
      title,
      lines: lines.slice(part * DISTINCT_SERIES, (part + 1) * DISTINCT_SERIES),
    })),
  );
}

/** An object has one look in all plots, as long as there are looks enough. */
function ownerLooks(columns: string[], names: string[]): { color: string; dash: string }[] {
  const owners = [...new Set(columns.flatMap((column) => ATTRIBUTE.exec(column)?.[1] ?? []))];
  const isOwn = (name: string) => owners.length <= DISTINCT_SERIES && owners.includes(name);
  return names.map((name, index) => seriesLook(isOwn(name) ? owners.indexOf(name) : index));
}
