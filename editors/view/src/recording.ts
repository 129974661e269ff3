/** All that the page knows of a run, put together from its updates. */

import type * as format from "./format.ts";
import { mergeEnds, mergeThinned } from "./merge.ts";

export class Recording {
  readonly model: format.Model;
  readonly columns: string[] = [];
  readonly rows = new Thinned<format.Row>();
  readonly frames = new Thinned<format.Frame>();
  readonly output = new Ends<format.Line>();
  readonly messages = new Ends<format.Message>();
  readonly faults = new Ends<format.Fault>();
  steps = 0;
  ending: format.Ending | null = null;
  cursor: number | null = null;

  constructor(model: format.Model) {
    this.model = model;
  }

  apply(update: format.Update): void {
    this.columns.push(...update.columns);
    this.rows.apply(update.rows);
    this.frames.apply(update.frames);
    this.output.apply(update.output);
    this.messages.apply(update.messages);
    this.faults.apply(update.faults);
    this.steps = update.steps;
    this.ending = update.ending;
    this.cursor = update.cursor;
  }
}

/** Something for some of the steps. */
export class Thinned<T> {
  /** In the order of their steps. A new array after each change. */
  entries: readonly format.AtStep<T>[] = [];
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

  /** The last that is not after `step`. */
  at(step: number): T | undefined {
    return this.entries[countWhile(this.entries, (entry) => entry.step <= step) - 1]?.value;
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
