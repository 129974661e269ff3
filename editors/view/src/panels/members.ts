/** The members of lists: each attribute for each member, and its mean for each kind of member. */

import { element, select, setChildren, setChoices } from "../dom.ts";
import { type PlotContent, Plots, seriesLook } from "../draw/plot.ts";
import type { Series } from "../draw/plot-picture.ts";
import type { AtStep, Cell, MemberList } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import { SERIES_COLORS } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { amount, count, joined } from "../words.ts";
import { overTime } from "./over-time.ts";

/** More lines than this are one blot. The means take in every member. */
const MOST_LINES = 200;

/** One list at each kept step; undefined where it does not exist. */
type History = AtStep<MemberList | undefined>[];

export class Members implements Panel {
  readonly root = element("div", "series");
  readonly #recording: Recording;
  readonly #player: Player;
  readonly #lists = new Map<string, ListPlots>();
  #drawn: unknown[] = [];

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#player = player;
  }

  draw({ step }: Moment): void {
    const { lists, previous, changes } = this.#recording;
    const drawn = [lists.entries, previous, changes.join()];
    if (drawn.some((part, at) => part !== this.#drawn[at])) this.#update();
    this.#drawn = drawn;
    for (const list of this.#lists.values()) list.show(step);
  }

  dispose(): void {
    for (const list of this.#lists.values()) list.plots.dispose();
  }

  #update(): void {
    const { entries } = this.#recording.lists;
    const names = new Set(entries.flatMap(({ value }) => value.map(({ name }) => name)));
    const roots = Array.from(names, (name) => {
      const list = this.#lists.get(name) ?? new ListPlots(name, this.#recording, this.#player);
      this.#lists.set(name, list);
      list.update();
      return list.root;
    });
    this.root.hidden = roots.length === 0;
    setChildren(this.root, roots);
  }
}

class ListPlots {
  readonly root: HTMLElement;
  readonly plots: Plots;
  readonly #name: string;
  readonly #recording: Recording;
  readonly #chooser: HTMLElement;
  readonly #by: HTMLSelectElement;
  #isChosen = false;

  constructor(name: string, recording: Recording, player: Player) {
    this.#name = name;
    this.#recording = recording;
    this.plots = new Plots("members", (step) => {
      player.seek(step);
    });
    this.#by = select(`Compare the members of ${name} by`, [], () => {
      this.#isChosen = true;
      this.update();
      this.show(player.moment.step);
    });
    this.#chooser = element("label", "chooser", `Compare the members of ${name} by `, this.#by);
    this.root = element("div", "series", this.#chooser, this.plots.root);
  }

  show(step: number): void {
    for (const plot of this.plots.shown) plot.show(step);
  }

  update(): void {
    const { lists, previous } = this.#recording;
    const history = this.#historyIn(lists.entries);
    const attributes = [...new Set(history.flatMap(({ value }) => value?.attributes ?? []))];
    const distinct = new Map(attributes.map((name) => [name, distinctCells(history, name)]));
    const has = (name: string, type: string) =>
      distinct.get(name)?.some((cell) => typeof cell === type);
    const texts = attributes.filter((name) => has(name, "string"));
    this.#chooser.hidden = texts.length === 0;
    setChoices(this.#by, [["", "nothing"], ...texts.map((name) => [name, name] as const)]);
    if (!this.#isChosen) {
      const hasFewKinds = (kinds = 0) => kinds > 1 && kinds <= SERIES_COLORS;
      this.#by.value = texts.find((name) => hasFewKinds(distinct.get(name)?.length)) ?? "";
    }
    const by = this.#by.value;
    const kinds = (distinct.get(by) ?? []).map(String).sort();
    const leftOut = Math.max(0, ...history.map(({ value }) => value?.leftOut ?? 0));
    const note = joined(
      leftOut > 0 && `up to ${amount(leftOut, "member")} at the list's end left out`,
    );
    const numeric = attributes.filter((name) => has(name, "number"));
    const changing = numeric.filter((name) => (distinct.get(name)?.length ?? 0) > 1);
    const plots = changing.flatMap((attribute) => {
      const each = this.#eachMember(history, attribute, by, kinds, note);
      if (!by) return [each];
      const means = overTime(this.#recording, {
        title: `${this.#name}: mean ${attribute} by ${by}`,
        series: meansOf(history, attribute, by, kinds),
        before: previous ? meansOf(this.#historyIn(previous.lists), attribute, by, kinds) : [],
        stride: lists.stride,
        note: joined(note, kinds.length > MOST_LINES && `the first ${MOST_LINES} kinds`),
      });
      return [means, each];
    });
    this.plots.set(plots);
  }

  #historyIn(entries: readonly AtStep<MemberList[]>[]): History {
    return entries.map(({ step, value }) => ({
      step,
      value: value.find(({ name }) => name === this.#name),
    }));
  }

  #eachMember(
    history: History,
    attribute: string,
    by: string,
    kinds: string[],
    note: string,
  ): PlotContent {
    const x = history.map(({ step }) => step);
    const lines = new Map<number, { kind: string; y: (number | null)[] }>();
    const all = new Set<number>();
    history.forEach(({ value: list }, at) => {
      const [column, kindColumn] = [attribute, by].map((name) => list?.attributes.indexOf(name));
      for (const [id, , values] of list?.members ?? []) {
        if (all.add(id).size <= MOST_LINES && !lines.has(id)) {
          lines.set(id, { kind: "", y: x.map(() => null) });
        }
        const [line, cell] = [lines.get(id), values[column ?? -1]];
        if (!line) continue;
        line.kind = String(values[kindColumn ?? -1] ?? "");
        if (typeof cell === "number") line.y[at] = cell;
      }
    });
    const isGrouped = by !== "" && lines.size > SERIES_COLORS;
    const names = distinctNames(history, [...lines.keys()]);
    const series = Array.from(lines.values(), ({ kind, y }, at): Series => {
      const look = isGrouped ? { ...seriesLook(kinds.indexOf(kind)), group: kind } : seriesLook(at);
      return { name: names[at] ?? "", ...look, x, y };
    });
    const content = overTime(this.#recording, {
      title: `${this.#name}: ${attribute} of each member`,
      series,
      stride: this.#recording.lists.stride,
      note: joined(
        note,
        all.size > lines.size && `the first ${lines.size} of ${count(all.size)} members`,
        isGrouped && `coloured by their last ${by}`,
      ),
    });
    const keys = kinds.slice(0, MOST_LINES).map((name, at) => ({ name, ...seriesLook(at) }));
    return isGrouped ? { ...content, keys } : content;
  }
}

/** The members' own names, or else a text attribute that tells them apart, or else their numbers. */
function distinctNames(history: History, ids: number[]): string[] {
  const texts = new Map<number, Map<string, Cell | undefined>>();
  for (const { value: list } of history) {
    for (const [id, name, values] of list?.members ?? []) {
      if (texts.has(id)) continue;
      const attributes = list?.attributes.map((one, at) => [one, values[at]] as const) ?? [];
      texts.set(id, new Map([["", name], ...attributes]));
    }
  }
  const candidates = [...(texts.get(ids[0] ?? -1)?.keys() ?? [])].map((attribute) =>
    ids.map((id) => texts.get(id)?.get(attribute)).filter((cell) => typeof cell === "string"),
  );
  const numbered = ids.map((id) => `${String(texts.get(id)?.get(""))}#${id}`);
  return candidates.find((names) => new Set(names).size === ids.length) ?? numbered;
}

/** Of numbers, two are enough to tell that they differ. */
function distinctCells(history: History, attribute: string): Cell[] {
  const cells = new Set<Cell>();
  for (const { value: list } of history) {
    const column = list?.attributes.indexOf(attribute) ?? -1;
    for (const [, , values] of list?.members ?? []) {
      const cell = values[column] ?? null;
      if (cell !== null && (typeof cell !== "number" || cells.size < 2)) cells.add(cell);
    }
  }
  return [...cells];
}

function meansOf(history: History, attribute: string, by: string, kinds: string[]): Series[] {
  const x = history.map(({ step }) => step);
  const sums = history.map(({ value: list }) => {
    const [column = -1, kindColumn = -1] = [attribute, by].map((name) =>
      list?.attributes.indexOf(name),
    );
    const byKind = new Map<string, { total: number; members: number }>();
    for (const [, , values] of list?.members ?? []) {
      const [cell, kind] = [values[column], String(values[kindColumn])];
      const { total = 0, members = 0 } = byKind.get(kind) ?? {};
      if (typeof cell === "number") byKind.set(kind, { total: total + cell, members: members + 1 });
    }
    return byKind;
  });
  return kinds.slice(0, MOST_LINES).map((name, at) => {
    const y = sums.map((byKind) => {
      const sum = byKind.get(name);
      return sum ? sum.total / sum.members : null;
    });
    return { name, ...seriesLook(at), x, y };
  });
}
