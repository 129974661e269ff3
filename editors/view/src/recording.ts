/** All that the page knows of a run, put together from its updates. */

import type * as format from "./format.ts";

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
  stride = 1;
  #kept: format.AtStep<T>[] = [];
  #shown: format.AtStep<T> | null = null;

  apply({ stride, added, shown }: format.ThinnedUpdate<T>): void {
    if (stride === this.stride && added.length === 0 && !shown) return;
    this.stride = stride;
    this.#kept = this.#kept.filter(({ step }) => step % stride === 0).concat(added);
    // A debugger shows a step that is under way, which the complete step then replaces.
    const isReplaced = added.some(({ step }) => step === this.#shown?.step);
    this.#shown = shown ?? (isReplaced ? null : this.#shown);
    const extra = this.#shown;
    this.entries = extra
      ? [
          ...this.#kept.filter(({ step }) => step < extra.step),
          extra,
          ...this.#kept.filter(({ step }) => step > extra.step),
        ]
      : this.#kept;
  }

  /** The last that is not after `step`. */
  at(step: number): T | undefined {
    return this.entries[countWhile(this.entries, (entry) => entry.step <= step) - 1]?.value;
  }
}

/** The beginning and the end of a sequence. */
export class Ends<T> {
  /** In the order of their indices. A new array after each change. */
  entries: readonly format.Numbered<T>[] = [];
  gap: readonly [from: number, upTo: number] = [0, 0];

  apply({ gap, added }: format.EndsUpdate<T>): void {
    const firstAdded = added[0]?.index;
    if (firstAdded === undefined) return;
    this.gap = gap;
    this.entries = this.entries
      .filter(({ index }) => index < firstAdded && (index < gap[0] || index >= gap[1]))
      .concat(added);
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
