/** The messages between agents, as a sequence diagram. */

import { card, element, swatch } from "../dom.ts";
import { linkToSource, placeText } from "../editor.ts";
import type { Message, Numbered } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import { seriesColor } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { cellText } from "../words.ts";
import { EntryList, onPlainClick } from "./entry-list.ts";

/** The agents after these share one more lane. */
const MOST_LANES = 60;

export class Sequence implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #player: Player;
  readonly #list: EntryList<Message>;
  readonly #lanes = new Map<string, number>();
  readonly #heads = element("div", "heads");
  readonly #detail = element("div", "detail");
  readonly #scroller: HTMLElement;
  #described: Message | undefined;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#player = player;
    this.#list = new EntryList(recording.messages, "message", (entry) => this.#render(entry));
    const diagram = element("div", "diagram", this.#heads, this.#list.root);
    this.#scroller = element("div", "scroller", diagram);
    this.#scroller.tabIndex = 0;
    this.root = card("sequence", ["Messages"], this.#scroller, this.#detail);
  }

  draw(moment: Moment): void {
    const { messages } = this.#recording;
    this.root.hidden = messages.count === 0;
    this.#list.update();
    const now = moment.messages ?? moment.step;
    this.#list.mark(now, (entry) => timeOf(entry, moment), this.#scroller);
    this.#describe(messages.entries.findLast((entry) => timeOf(entry, moment) <= now)?.value);
  }

  #render(entry: Numbered<Message>): HTMLElement {
    const message = entry.value;
    const [from, to] = [this.#lane(message.from), this.#lane(message.to)];
    const direction = ["leftward", "loop", "rightward"][Math.sign(to - from) + 1] ?? "";
    const arrow = element("div", `arrow ${direction}`, element("span", "", message.label));
    arrow.style.setProperty("--first", String(Math.min(from, to)));
    arrow.style.setProperty("--span", String(Math.abs(to - from)));
    arrow.style.setProperty("--sender", seriesColor(from));
    const when = message.time === null ? String(entry.index + 1) : `${cellText(message.time)} s`;
    const row = element("div", "message", element("span", "when", when), arrow);
    row.title = `${message.from} → ${message.to}\n${message.detail}`;
    onPlainClick(row, () => {
      this.#player.seek(timeOf(entry, this.#player.moment));
    });
    return row;
  }

  #lane(agent: string): number {
    let lane = this.#lanes.get(agent);
    if (lane !== undefined) return lane;
    lane = this.#lanes.size;
    if (lane < MOST_LANES) this.#lanes.set(agent, lane);
    if (lane === this.#heads.childElementCount) {
      const name = element("span", "", lane < MOST_LANES ? agent : "all others");
      const head = element("div", "head", swatch(seriesColor(lane)), name);
      head.title = name.textContent;
      this.#heads.append(element("div", "", head));
      this.root.style.setProperty("--lanes", String(lane + 1));
    }
    return lane;
  }

  #describe(message: Message | undefined): void {
    if (message === this.#described) return;
    this.#described = message;
    this.#detail.replaceChildren();
    if (!message) return;
    const { model } = this.#recording;
    const route = element("p", "", element("strong", "", `${message.from} → ${message.to}`));
    if (message.place) {
      const place = element("span", "place", placeText(model, message.place));
      linkToSource(place, model, message.place);
      route.append(place);
    }
    this.#detail.append(route, element("code", "", message.detail));
  }
}

function timeOf({ index, value }: Numbered<Message>, moment: Moment): number {
  return moment.messages === undefined ? value.step : index + 1;
}
