/** The variables of the selected object. It says so where they are those of an earlier step. */

import { element, facts, iconButton, setText } from "../dom.ts";
import type { Recording } from "../recording.ts";
import { count, numberText, roughText } from "../words.ts";
import { details, type Group, type Member, type Scene, variablesOf } from "./frame.ts";

export interface Found {
  group: Group;
  member: Member;
}

export class Inspector {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #name = element("strong");
  readonly #body = element("div");

  constructor(recording: Recording, onClose: () => void) {
    const title = element("div", "title", this.#name, iconButton("close", "Close", onClose));
    this.#recording = recording;
    this.root = element("aside", "inspector", title, this.#body);
    this.root.ariaLive = "polite";
    this.root.hidden = true;
  }

  /** `found` is the object in `scene`, which may be the picture of an earlier step than `step`. */
  show(id: number, step: number, scene: Scene, found: Found | undefined, hasPlace: boolean): void {
    const { exact, variables, model } = this.#recording;
    const { frame } = scene;
    const showsPlace = hasPlace && !frame.grid;
    const hint = (text: string) => element("p", "hint", text);
    const answer = exact?.step === step && exact.object?.id === id ? exact.object.found : undefined;
    if (answer) {
      const position = ["position", `${answer.x}, ${answer.y}`] as const;
      setText(this.#name, answer.name);
      this.#body.replaceChildren(facts([...(showsPlace ? [position] : []), ...answer.variables]));
      return;
    }
    if (!found || answer === null) {
      if (!this.#name.textContent.endsWith(`#${id}`)) setText(this.#name, `#${id}`);
      this.#body.replaceChildren(hint("It is not on the map at this step."));
      return;
    }
    const { index, x, y } = found.member;
    const [inFrame, latest] = [details(frame, index), variables.entryAt(step)];
    const recorded = inFrame ?? (latest && variablesOf(latest.value, id));
    const numbered = `${frame.classes[found.group.class] ?? ""}#${id}`;
    setText(this.#name, recorded && recorded.name !== "" ? recorded.name : numbered);
    const { unit, isExact } = frame.lattice;
    const position = [x, y].map((value) => (isExact ? numberText(value) : roughText(value, unit)));
    const where = showsPlace ? [["position", position.join(", ")] as const] : [];
    this.#body.replaceChildren(facts([...where, ...(recorded?.variables ?? [])]));
    const recordedAt = inFrame ? scene.step : latest?.step;
    if (!recorded) {
      this.#body.append(hint("Its variables are not kept for this step."));
    } else if (recordedAt !== undefined && recordedAt !== step) {
      this.#body.append(hint(`The variables are those of ${model.unit} ${count(recordedAt)}.`));
    }
  }
}
