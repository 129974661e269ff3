/** What the model printed. A click on a line goes to the moment of it. */

import { card, element } from "../dom.ts";
import type { Line, Numbered } from "../format.ts";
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
        player.seek(timeOf(value, player.moment));
      });
      return line;
    });
    this.#scroller = element("div", "scroller", this.#list.root);
    this.#scroller.tabIndex = 0;
    this.root = card("output", ["Output"], this.#scroller, this.#nothing);
  }

  draw(moment: Moment): void {
    const { output, ending, frames, rows, messages } = this.#recording;
    const hasMore = frames.entries.length + rows.entries.length + messages.count > 0;
    this.root.hidden = output.count === 0 && (hasMore || !ending);
    this.#nothing.hidden = output.count > 0;
    this.#list.update();
    const now = moment.isLast ? Infinity : (moment.messages ?? moment.step);
    this.#list.mark(now, ({ value }: Numbered<Line>) => timeOf(value, moment), this.#scroller);
  }
}

function timeOf(line: Line, moment: Moment): number {
  return moment.messages === undefined ? line.step : line.messages;
}
