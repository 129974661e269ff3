/** What the model printed. A click on a line goes to the moment of it. */

import { element } from "../dom.ts";
import { Card } from "../draw/card.ts";
import type { Line } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import type { Moment } from "../timeline.ts";
import { EntryList, onPlainClick } from "./entry-list.ts";

export class Output implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #list: EntryList<Line>;
  readonly #scroller: HTMLElement;
  readonly #nothing = element("p", "hint", "The model printed nothing.");

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#list = new EntryList(recording.output, "line", ({ value }) => {
      const line = element("div", "line", value.text);
      onPlainClick(line, () => {
        player.seek(this.#timeOf(value, player.moment));
      });
      return line;
    });
    this.#scroller = element("div", "scroller", this.#list.root);
    this.#scroller.tabIndex = 0;
    this.root = new Card("output", "Output", this.#scroller, this.#nothing).root;
  }

  draw(moment: Moment): void {
    const { output, ending, frames, rows, messages } = this.#recording;
    const hasMore = frames.entries.length + rows.entries.length + messages.count > 0;
    this.root.hidden = output.count === 0 && (hasMore || !ending);
    this.#nothing.hidden = output.count > 0;
    this.#list.update();
    const now = moment.isLast ? Infinity : (moment.messages ?? moment.step);
    this.#list.mark(now, ({ value }) => this.#timeOf(value, moment), this.#scroller);
  }

  /** A line belongs to the step that the model's own clock showed when it was printed. */
  #timeOf(line: Line, moment: Moment): number {
    if (moment.messages !== undefined) return line.messages;
    return Math.max(0, line.step - (this.#recording.model.clockLag ?? 0));
  }
}
