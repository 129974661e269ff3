/** The messages between agents, as a sequence diagram. Only the rows in sight exist in the page. */

import { element, searchBox, select, setChoices, svg } from "../dom.ts";
import { LONGEST_PNG_SIDE } from "../draw/export.ts";
import { Figure } from "../draw/figure.ts";
import type { Cell, Message, Numbered } from "../format.ts";
import { linkToSource, placeText } from "../host.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import { countWhile, type Recording } from "../recording.ts";
import type { Moment } from "../timeline.ts";
import { amount, count, joined } from "../words.ts";
import { GUTTER, HEADS, Lanes, MOST_LANES, ROW } from "./sequence-picture.ts";

const ROWS_IN_A_PNG = Math.floor(LONGEST_PNG_SIDE / ROW) - 10;

export class Sequence implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #player: Player;
  readonly #figure: Figure;
  readonly #heads = svg("svg", { class: "heads", height: HEADS });
  readonly #rows = svg("svg", { class: "rows" });
  readonly #space = element("div", "space", this.#rows);
  readonly #scroller = element("div", "scroller", this.#heads, this.#space);
  readonly #detail = element("div", "detail");
  readonly #agent = select("Agent", [], () => {
    this.#filter();
  });
  readonly #conversation = select("Conversation", [], () => {
    this.#filter();
  });
  readonly #search = searchBox("Search the messages", () => {
    this.#filter();
  });
  readonly #resizer = new ResizeObserver(() => {
    this.#filter();
  });
  #entries: readonly Numbered<Message>[] = [];
  /** Each agent's place in the order of their first messages. */
  #agents = new Map<string, number>();
  /** The messages that pass the filters. */
  #shown: readonly Numbered<Message>[] = [];
  #lanes = new Lanes([], this.#agents, 0);
  #current: Numbered<Message> | undefined;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#player = player;
    const drawing = {
      picture: (format: "svg" | "png") => this.#picture(format),
      table: () => this.#table(),
    };
    const filters = element("div", "filters", this.#agent, this.#conversation, this.#search);
    this.#figure = new Figure(
      "sequence",
      "Messages",
      drawing,
      filters,
      this.#scroller,
      this.#detail,
    );
    this.root = this.#figure.root;
    this.root.hidden = true;
    this.#scroller.tabIndex = 0;
    this.#scroller.ariaLabel = "The messages. The up and down keys go from one to the next.";
    this.#scroller.addEventListener("scroll", () => {
      this.#drawRows();
    });
    this.#rows.addEventListener("click", (event) => {
      this.#goTo(Math.floor((event.clientY - this.#space.getBoundingClientRect().top) / ROW));
    });
    const moveBy = (event: KeyboardEvent, rows: number | undefined) => {
      if (!rows) return;
      event.preventDefault();
      const length = Math.max(1, this.#shown.length);
      this.#goTo((this.#currentRow + rows + length) % length);
    };
    this.#scroller.addEventListener("keydown", (event) => {
      moveBy(event, { ArrowUp: -1, ArrowDown: 1 }[event.key]);
    });
    this.#search.addEventListener("keydown", (event) => {
      moveBy(event, { Enter: event.shiftKey ? -1 : 1 }[event.key]);
    });
    this.#resizer.observe(this.root);
  }

  draw(moment: Moment): void {
    const { messages } = this.#recording;
    this.root.hidden = messages.count === 0;
    const isNew = messages.entries !== this.#entries;
    if (isNew) this.#load(messages.entries);
    const now = moment.isLast ? Infinity : (moment.messages ?? moment.step);
    // Of several messages in the step that is shown, the one that the user chose stays.
    const stays =
      !isNew && this.#current && timeOf(this.#current, moment) === (moment.messages ?? moment.step);
    const latest =
      this.#entries[countWhile(this.#entries, (one) => timeOf(one, moment) <= now) - 1];
    if (!stays && (isNew || latest !== this.#current)) this.#choose(latest);
  }

  dispose(): void {
    this.#resizer.disconnect();
  }

  /** The row of the current message, or of the last one before it that passes the filters. */
  get #currentRow(): number {
    return countWhile(this.#shown, ({ index }) => index <= (this.#current?.index ?? -1)) - 1;
  }

  #load(entries: readonly Numbered<Message>[]): void {
    this.#entries = entries;
    this.#agents = new Map(agentsOf(entries).map((name, at) => [name, at]));
    const names = [...this.#agents.keys()].sort().map((name) => [`=${name}`, name] as const);
    setChoices(this.#agent, [["", "All agents"], ...names]);
    const conversations = conversationsOf(entries);
    setChoices(this.#conversation, [["", "All conversations"], ...conversations]);
    this.#conversation.hidden = conversations.length === 0;
    this.#filter();
  }

  #filter(): void {
    const [agent, words] = [this.#agent.value, this.#search.value.toLowerCase().split(/\s+/)];
    const chosen = this.#conversation.value;
    this.#shown = this.#entries.filter(({ value }) => {
      const { from, to, label, detail, conversation, mark } = value;
      if (chosen && (conversation === undefined || chosen !== `=${conversation}`)) return false;
      if (agent && agent !== `=${from}` && agent !== `=${to}`) return false;
      const text = words.some(Boolean)
        ? `${from} ${to} ${label} ${detail} ${mark?.kind ?? ""}`.toLowerCase()
        : "";
      return words.every((word) => text.includes(word));
    });
    const { gap, count: total } = this.#recording.messages;
    const involved = new Set(agentsOf(this.#shown));
    const agents = [...this.#agents.keys()].filter((name) => involved.has(name));
    this.#lanes = new Lanes(agents, this.#agents, this.#scroller.clientWidth);
    this.#heads.replaceChildren(...this.#lanes.heads());
    this.#heads.style.width = this.#space.style.width = `${this.#lanes.width}px`;
    this.#space.style.height = `${this.#shown.length * ROW}px`;
    this.#figure.note = joined(
      `${this.#shown.length < total ? `${count(this.#shown.length)} of ` : ""}${amount(total, "message")}`,
      agent && `from or to ${agent.slice(1)}`,
      chosen && `in ${chosen.slice(1)}`,
      this.#search.value && `with “${this.#search.value}”`,
      marksOf(this.#shown),
      gap[1] > gap[0] && `those from ${count(gap[0] + 1)} to ${count(gap[1])} are not kept`,
      agents.length > MOST_LANES &&
        `${count(agents.length - MOST_LANES)} agents share the last lane`,
    );
    this.#follow();
  }

  #goTo(row: number): void {
    const entry = this.#shown[row];
    if (!entry) return;
    this.#player.seek(timeOf(entry, this.#player.moment));
    this.#choose(entry);
  }

  #choose(entry: Numbered<Message> | undefined): void {
    this.#current = entry;
    this.#describe(entry?.value);
    this.#follow();
  }

  /** Scrolls to the current message: to both its ends if they fit, and else to its receiver. */
  #follow(): void {
    const [scroller, row] = [this.#scroller, this.#currentRow];
    const { clientWidth, clientHeight, scrollTop, scrollLeft } = scroller;
    const top = row * ROW - scrollTop;
    if (top < 0 || top > clientHeight - HEADS - ROW)
      scroller.scrollTop = row * ROW - clientHeight * 0.6;
    const message = this.#shown[row]?.value;
    if (message) {
      const [from, to] = [this.#lanes.x(message.from), this.#lanes.x(message.to)];
      const margin = GUTTER + 10;
      const reach = Math.max(0, clientWidth - 2 * margin - 50);
      const tail = Math.max(to - reach, Math.min(to + reach, from));
      const [left, right] = [Math.min(to, tail) - margin - 50, Math.max(to, tail) + margin];
      scroller.scrollLeft = Math.min(left, Math.max(scrollLeft, right - clientWidth));
    }
    this.#drawRows();
  }

  #drawRows(): void {
    const { scrollTop, scrollLeft, clientWidth, clientHeight } = this.#scroller;
    const first = Math.max(0, Math.floor(scrollTop / ROW) - 2);
    const entries = this.#shown.slice(first, first + Math.ceil(clientHeight / ROW) + 4);
    const current = this.#current?.index ?? -1;
    const rows = entries.map((entry, at) => {
      const row = this.#lanes.row(entry, at * ROW, [scrollLeft, scrollLeft + clientWidth]);
      row.classList.toggle("now", entry.index === current);
      row.classList.toggle("later", entry.index > current);
      return row;
    });
    this.#rows.style.cssText = `top: ${first * ROW}px; width: 100%; height: ${rows.length * ROW}px`;
    this.#rows.replaceChildren(this.#lanes.lifelines(0, rows.length * ROW), ...rows);
  }

  #describe(message: Message | undefined): void {
    this.#detail.replaceChildren();
    if (!message) return;
    const { model } = this.#recording;
    const route = element("p", "", element("strong", "", `${message.from} → ${message.to}`));
    if (message.place) {
      const place = element("span", "place", placeText(model, message.place));
      linkToSource(place, model, message.place);
      route.append(place);
    }
    this.#detail.append(route);
    if (message.mark) this.#detail.append(element("p", message.mark.kind, message.mark.text));
    this.#detail.append(element("code", "", message.detail));
  }

  /** A PNG picture cannot be as long as SVG, so it has the messages around the current one. */
  #picture(format: "svg" | "png"): SVGSVGElement {
    const most = format === "png" ? ROWS_IN_A_PNG : Infinity;
    const first = Math.max(0, Math.min(this.#shown.length - most, this.#currentRow - (most >> 1)));
    const entries = this.#shown.slice(first, first + most);
    const [from = 0, to = 0] = [entries[0]?.index, entries.at(-1)?.index];
    const isCut = entries.length < this.#shown.length;
    this.#figure.moment = isCut ? `only messages ${count(from + 1)} to ${count(to + 1)}` : "";
    const lanes = new Lanes(agentsOf(entries), this.#agents, 720);
    const picture = svg("svg", { width: lanes.width, height: HEADS + entries.length * ROW });
    picture.append(lanes.lifelines(HEADS, entries.length * ROW), ...lanes.heads());
    entries.forEach((entry, at) => {
      picture.append(lanes.row(entry, HEADS + at * ROW, [0, lanes.width]));
    });
    return picture;
  }

  #table(): Cell[][] {
    const rows = this.#shown.map(({ index, value: { step, time, from, to, label, detail } }) => {
      return [index + 1, step, time, from, to, label, detail];
    });
    return [["number", "step", "time", "from", "to", "label", "message"], ...rows];
  }
}

function agentsOf(entries: readonly Numbered<Message>[]): string[] {
  return [...new Set(entries.flatMap(({ value }) => [value.from, value.to]))];
}

/** The choices of the filter, in the order of their first messages, each with what is wrong in it. */
function conversationsOf(entries: readonly Numbered<Message>[]): (readonly [string, string])[] {
  const groups = new Map<string, Numbered<Message>[]>();
  for (const entry of entries) {
    const name = entry.value.conversation;
    if (name === undefined) continue;
    const group = groups.get(name) ?? [];
    groups.set(name, group);
    group.push(entry);
  }
  return Array.from(groups, ([name, group]) => [`=${name}`, joined(name, marksOf(group))]);
}

function marksOf(entries: readonly Numbered<Message>[]): string {
  const marked = (kind: string) => entries.filter(({ value }) => value.mark?.kind === kind).length;
  const [violations, unanswered] = [marked("violation"), marked("unanswered")];
  return joined(
    violations > 0 && amount(violations, "violation"),
    unanswered > 0 && `${count(unanswered)} unanswered`,
  );
}

function timeOf({ index, value }: Numbered<Message>, moment: Moment): number {
  return moment.messages === undefined ? value.step : index + 1;
}
