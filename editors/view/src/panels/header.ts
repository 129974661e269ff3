/** The model's name, the run's settings, and how the run stands. */

import { element, iconButton, setText } from "../dom.ts";
import { ask, isInEditor } from "../editor.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import { amount } from "../words.ts";

export class Header implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #status = element("span", "status");
  readonly #summary = element("span", "summary");
  readonly #remarks = element("ul", "remarks");
  readonly #stop = iconButton("stop", "Stop the run", () => {
    ask({ kind: "stop" });
  });

  constructor(recording: Recording) {
    this.#recording = recording;
    const name = recording.model.sources[0] ?? "";
    document.title = `${name} · simlens`;
    this.#status.role = "status";
    const title = element("h1", "", name);
    const line = element("div", "title", title, this.#status, this.#stop, this.#summary);
    this.root = element("div", "", line, this.#remarks);
  }

  draw(): void {
    const { model, ending, cursor, steps, messages } = this.#recording;
    const status = ending?.status ?? (cursor === null ? "running" : "paused");
    this.#status.hidden = !model.run;
    this.#status.dataset.status = status;
    setText(this.#status, status);
    this.#stop.hidden = !(isInEditor && model.run && status === "running");
    if (!model.run) return;
    const parts = [
      steps > 0 && messages.count === 0 && amount(steps, model.unit),
      `seed ${model.run.seed}`,
      ...model.run.set,
      ending?.reason,
    ];
    setText(this.#summary, parts.filter(Boolean).join(" · "));
    if (ending && !this.#remarks.hasChildNodes()) {
      this.#remarks.append(...ending.remarks.map((remark) => element("li", "", remark)));
    }
  }
}
