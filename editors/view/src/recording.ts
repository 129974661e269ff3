/** All that the page knows of a run, put together from its updates. */

import * as format from "./format.ts";
import { mergeEnds, mergeThinned } from "./merge.ts";

/** What the plots keep of the run before this one. */
export interface PreviousRun {
  settings: string;
  columns: string[];
  rows: readonly format.AtStep<format.Row>[];
  charts: format.Chart[];
  activities: readonly format.AtStep<format.Occupancy>[];
  lists: readonly format.AtStep<format.MemberList[]>[];
}

/** It outlives its run when the same model runs again, so panels and what the user chose stay. */
export class Recording {
  model: format.Model;
  columns: string[] = [];
  readonly rows = new Thinned<format.Row>();
  readonly frames = new Thinned<format.Frame>();
  readonly variables = new Thinned<format.Variables>();
  readonly activities = new Thinned<format.Occupancy>();
  readonly histograms = new Thinned<format.Histogram[]>();
  readonly lists = new Thinned<format.MemberList[]>();
  readonly output = new Ends<format.Line>();
  readonly messages = new Ends<format.Message>();
  readonly stacks = new Ends<format.LaneChange>();
  readonly faults = new Ends<format.Fault>();
  steps = 0;
  ending: format.Ending | null = null;
  cursor: number | null = null;
  live: format.Live | undefined;
  exact: format.Exact | undefined;
  problem: string | undefined;
  runsOnSave: boolean | undefined;
  previous: PreviousRun | undefined;

  constructor(model: format.Model) {
    this.model = model;
  }

  /** The seed and the changed values, as in `seed 1 · beta=0.2`. */
  get settings(): string {
    const { seed = "", set = [] } = this.model.run ?? {};
    return [`seed ${seed}`, ...set, ...this.changes].join(" · ");
  }

  /** The values that changed during the run, as `STEP:NAME=VALUE`. */
  get changes(): string[] {
    return this.model.run?.setAt ?? [];
  }

  apply(update: format.Update): void {
    if (update.model) this.#restart(update.model, update.live?.isSteered === true);
    this.columns.push(...update.columns);
    this.exact = update.exact ?? this.exact;
    for (const part of format.THINNED) {
      const [thinned, given]: [Thinned<unknown>, format.ThinnedUpdate<unknown> | undefined] = [
        this[part],
        update[part],
      ];
      if (given) thinned.apply(given);
      const value = part === "variables" ? undefined : update.exact?.[part];
      if (update.exact && value) thinned.exact = { step: update.exact.step, value };
    }
    for (const part of format.ENDS) {
      const given = update[part];
      if (given) (this[part] as Ends<unknown>).apply(given);
    }
    this.steps = update.steps;
    this.ending = update.ending;
    this.cursor = update.cursor;
    this.live = update.live;
    if (this.live && this.model.run) {
      const { setAt } = this.live.settings;
      this.model.run.setAt = setAt.map(([step, name, value]) => `${step}:${name}=${value}`);
    }
    this.problem = update.problem ?? undefined;
    this.runsOnSave = update.runsOnSave;
  }

  /** Makes the run as it now stands the one to compare with. */
  keepAsPrevious(): void {
    if (this.rows.entries.length < 2 && this.lists.entries.length < 2) return;
    this.previous = {
      settings: this.settings,
      columns: [...this.columns],
      rows: this.rows.entries,
      charts: this.model.charts,
      activities: this.activities.entries,
      lists: this.lists.entries,
    };
  }

  /** A dragged slider starts many runs, so the steering panel itself says which to compare with. */
  #restart(model: format.Model, isSteered: boolean): void {
    if (!isSteered && this.cursor === null) this.keepAsPrevious();
    this.model = model;
    this.columns = [];
    this.exact = undefined;
    for (const part of [...format.THINNED, ...format.ENDS]) this[part].clear();
  }
}

/** Something for some of the steps. */
export class Thinned<T> {
  /** In the order of their steps. A new array after each change. */
  entries: readonly format.AtStep<T>[] = [];
  /** A step that was not kept, and was found by running there again. */
  exact: format.AtStep<T> | undefined;
  #whole: format.ThinnedUpdate<T> = { stride: 1, added: [], shown: null };

  get stride(): number {
    return this.#whole.stride;
  }

  apply(update: format.ThinnedUpdate<T>): void {
    const whole = mergeThinned(this.#whole, update);
    if (whole === this.#whole) return;
    const { added, shown } = (this.#whole = whole);
    this.entries = shown
      ? [
          ...added.filter(({ step }) => step < shown.step),
          shown,
          ...added.filter(({ step }) => step > shown.step),
        ]
      : added;
  }

  clear(): void {
    this.entries = [];
    this.exact = undefined;
    this.#whole = { stride: 1, added: [], shown: null };
  }

  /** The last that is not after `step`. Whoever shows it must say so if its step is another. */
  entryAt(step: number): format.AtStep<T> | undefined {
    const entry = this.entries[countWhile(this.entries, (other) => other.step <= step) - 1];
    return entry?.step !== step && this.exact?.step === step ? this.exact : entry;
  }

  at(step: number): T | undefined {
    return this.entryAt(step)?.value;
  }

  /** What was recorded for exactly this step, whatever is shown in its place. */
  kept(step: number): T | undefined {
    const { added } = this.#whole;
    const entry = added[countWhile(added, (other) => other.step < step)];
    return entry?.step === step ? entry.value : undefined;
  }
}

/** The beginning and the end of a sequence. */
export class Ends<T> {
  #whole: format.EndsUpdate<T> = { gap: [0, 0], added: [] };

  /** In the order of their indices. A new array after each change. */
  get entries(): readonly format.Numbered<T>[] {
    return this.#whole.added;
  }

  get gap(): readonly [from: number, upTo: number] {
    return this.#whole.gap;
  }

  apply(update: format.EndsUpdate<T>): void {
    this.#whole = mergeEnds(this.#whole, update);
  }

  clear(): void {
    this.#whole = { gap: [0, 0], added: [] };
  }

  /** How many there have been, kept or not. */
  get count(): number {
    return (this.entries.at(-1)?.index ?? -1) + 1;
  }
}

/** The length of the leading part for which `holds` is true; it must be false for all the rest. */
export function countWhile<T>(items: readonly T[], holds: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (holds(items[middle] as T)) low = middle + 1;
    else high = middle;
  }
  return low;
}
