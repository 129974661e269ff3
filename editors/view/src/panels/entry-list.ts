/** Keeps an element for each entry of an `Ends`, and marks where the run stands among them. */

import { element } from "../dom.ts";
import type { Numbered } from "../format.ts";
import { countWhile, type Ends } from "../recording.ts";
import { amount } from "../words.ts";

/** The style sheet counts on this figure. */
const ROWS_IN_A_BLOCK = 100;

export class EntryList<T> {
  readonly root = element("div", "entries");
  readonly #source: Ends<T>;
  readonly #noun: string;
  readonly #render: (entry: Numbered<T>) => HTMLElement;
  readonly #gap = element("div", "gap");
  #entries: readonly Numbered<T>[] = [];
  #elements: HTMLElement[] = [];
  #marked = "";

  constructor(source: Ends<T>, noun: string, render: (entry: Numbered<T>) => HTMLElement) {
    this.#source = source;
    this.#noun = noun;
    this.#render = render;
  }

  update(): void {
    const { entries, gap } = this.#source;
    if (entries === this.#entries) return;
    const old = new Map(this.#entries.map((entry, at) => [entry, this.#elements[at]]));
    this.#elements = entries.map((entry) => {
      const kept = old.get(entry);
      old.delete(entry);
      return kept ?? this.#append(entry);
    });
    for (const dropped of old.values()) dropped?.remove();
    this.#entries = entries;
    this.#marked = "";
    this.#gap.remove();
    for (const block of [...this.root.children]) if (!block.hasChildNodes()) block.remove();
    if (gap[1] > gap[0]) {
      this.#gap.textContent = `${amount(gap[1] - gap[0], this.#noun)} left out`;
      this.#elements[gap[0] - 1]?.after(this.#gap);
    }
  }

  #append(entry: Numbered<T>): HTMLElement {
    const last = this.root.lastElementChild;
    const hasRoom = last && last.childElementCount < ROWS_IN_A_BLOCK;
    const block = hasRoom ? last : this.root.appendChild(element("div", "block"));
    return block.appendChild(this.#render(entry));
  }

  /**
   * Marks the entries whose time is `now`, dims the later ones, and scrolls to between them. At
   * `Infinity` none is marked, and the end is shown.
   */
  mark(now: number, timeOf: (entry: Numbered<T>) => number, scroller: HTMLElement): void {
    const past = countWhile(this.#entries, (entry) => timeOf(entry) < now);
    const future = countWhile(this.#entries, (entry) => timeOf(entry) <= now);
    const marked = `${past} ${future}`;
    if (marked === this.#marked) return;
    this.#marked = marked;
    this.#elements.forEach((row, at) => {
      row.classList.toggle("now", at >= past && at < future);
      row.classList.toggle("later", at >= future);
    });
    if (future === this.#elements.length) {
      scroller.scrollTop = scroller.scrollHeight;
      return;
    }
    const latest = this.#elements[future - 1];
    const top = this.root.getBoundingClientRect().top - this.root.offsetTop;
    const bottom = latest ? latest.getBoundingClientRect().bottom - top : 0;
    const { scrollTop, clientHeight } = scroller;
    if (bottom > scrollTop + clientHeight * 0.9 || bottom < scrollTop + clientHeight * 0.2) {
      scroller.scrollTop = bottom - clientHeight * 0.7;
    }
  }
}

/** Calls `action` at a click, unless the click selected text. */
export function onPlainClick(target: HTMLElement, action: () => void): void {
  target.addEventListener("click", () => {
    if (getSelection()?.isCollapsed !== false) action();
  });
}
