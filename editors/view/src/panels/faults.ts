/** The run-time errors. */

import { element } from "../dom.ts";
import { linkToSource, placeText } from "../host.ts";
import type { Fault } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import { EntryList } from "./entry-list.ts";

export class Faults implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #list: EntryList<Fault>;

  constructor(recording: Recording) {
    this.#recording = recording;
    this.#list = new EntryList(recording.faults, "error", ({ value }) => this.#render(value));
    this.root = element("section", "faults", this.#list.root);
    this.root.role = "alert";
  }

  draw(): void {
    this.root.hidden = this.#recording.faults.count === 0;
    this.#list.update();
  }

  #render({ message, notes, place, source }: Fault): HTMLElement {
    const { model } = this.#recording;
    const fault = element("div", "fault", element("strong", "", message));
    if (place) {
      const where = element("span", "place", placeText(model, place));
      fault.append(element("p", "", where, element("code", "", source ?? "")));
    }
    fault.append(...notes.map((note) => element("p", "note", note)));
    linkToSource(fault, model, place);
    return fault;
  }
}
