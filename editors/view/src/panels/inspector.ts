/** The variables of the object that was clicked. */

import { element, facts, iconButton, setText } from "../dom.ts";
import { details, type Scene } from "../frame.ts";
import type { Figure } from "./painter.ts";

export class Inspector {
  readonly root: HTMLElement;
  readonly #name = element("strong");
  readonly #body = element("div");

  constructor(onClose: () => void) {
    const title = element("div", "title", this.#name, iconButton("close", "Close", onClose));
    this.root = element("aside", "inspector", title, this.#body);
    this.root.hidden = true;
  }

  /** With no figure, the object does not exist at this step. */
  show({ frame }: Scene, figure: Figure | undefined): void {
    if (!figure) {
      this.#body.replaceChildren(element("p", "hint", "It is not on the map at this step."));
      return;
    }
    const { id, index, x, y } = figure.member;
    const recorded = details(frame, index);
    const numbered = `${frame.classes[figure.group.class] ?? ""}#${id}`;
    setText(this.#name, recorded && recorded.name !== "" ? recorded.name : numbered);
    // Digits finer than the lattice would be noise.
    const digits = Math.min(6, Math.max(0, Math.floor(-Math.log10(frame.lattice.unit))));
    const position = [x, y].map((coordinate) => Number(coordinate.toFixed(digits))).join(", ");
    const where = frame.grid ? [] : [["position", position] as const];
    this.#body.replaceChildren(facts([...where, ...(recorded?.variables ?? [])]));
    if (!recorded) {
      const hint =
        "In a large model, steps before the last keep the oldest objects' variables only.";
      this.#body.append(element("p", "hint", hint));
    }
  }
}
