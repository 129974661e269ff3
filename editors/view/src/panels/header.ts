/** The model's name, the run's settings, how the run stands, and the buttons that steer it. */

import { button, element, iconButton, select, setIcon, setText } from "../dom.ts";
import { origin } from "../draw/figure.ts";
import type { Command, Ending } from "../format.ts";
import { ask, isInEditor, steer } from "../host.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import { amount, joined } from "../words.ts";

const PACES = [100, 30, 10, 3, 1];

export class Header implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #status = element("span", "status");
  readonly #summary = element("span", "summary");
  readonly #remarks = element("ul", "remarks");
  readonly #problem = element("pre", "problem");
  readonly #stop: HTMLElement;
  readonly #pause: HTMLElement;
  readonly #step: HTMLElement;
  readonly #extend: HTMLElement;
  readonly #controls: HTMLElement;
  readonly #pace = select("Pace of the run", [], (value) => {
    steer({ kind: "pace", value: value ? Number(value) : null });
  });
  #ending: Ending | null = null;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    const { sources, unit } = recording.model;
    const name = sources[0] ?? "";
    const goOn = (command: Command) => {
      steer(command);
      player.follow();
    };
    this.#stop = iconButton("stop", "Stop the run", () => {
      ask(recording.live ? { kind: "steer", command: { kind: "stop" } } : { kind: "stop" });
    });
    this.#pause = iconButton("pause", "Pause the run", () => {
      goOn({ kind: recording.live?.isPaused ? "resume" : "pause" });
    });
    this.#step = button(`+1 ${unit}`, () => {
      goOn({ kind: "step" });
    });
    this.#extend = button("", () => {
      goOn({ kind: "extend", steps: this.#more });
    });
    const restart = iconButton("restart", "Run again from the start", () => {
      goOn({ kind: "restart" });
    });
    this.#pace.append(
      new Option("full speed", ""),
      ...PACES.map((pace) => new Option(`${amount(pace, unit)}/s`, String(pace))),
    );
    const controls = [restart, this.#pause, this.#step, this.#extend, this.#pace];
    this.#controls = element("span", "tools", ...controls);
    this.#stop.classList.add("stop");
    this.#status.role = "status";
    this.#problem.role = "alert";
    document.title = `${name} · simlens`;
    const parts = [
      element("h1", "", name),
      this.#status,
      this.#stop,
      this.#summary,
      this.#controls,
    ];
    this.root = element("div", "", element("div", "title", ...parts), this.#problem, this.#remarks);
  }

  /** How many more steps a run at its limit is offered: a round number that is near its length. */
  get #more(): number {
    return 10 ** Math.max(1, Math.floor(Math.log10(this.#recording.steps)));
  }

  draw(): void {
    const { model, ending, cursor, steps, messages, live, problem, settings } = this.#recording;
    const isPaused = cursor !== null || live?.isPaused;
    const status = ending?.status ?? (isPaused ? "paused" : "running");
    this.#status.hidden = !model.run;
    this.#status.dataset.status = status;
    setText(this.#status, status);
    this.#stop.hidden = !(live ? !ending : isInEditor && model.run && status === "running");
    this.#problem.hidden = !problem;
    setText(this.#problem, problem ?? "");
    this.#drawControls();
    origin.model = model.sources[0] ?? "";
    if (!model.run) return;
    origin.settings = settings;
    const length = steps > 0 && messages.count === 0 && amount(steps, model.unit);
    setText(this.#summary, joined(length, settings, ending?.reason));
    if (ending === this.#ending) return;
    this.#ending = ending;
    this.#remarks.replaceChildren(
      ...(ending?.remarks ?? []).map((text) => element("li", "", text)),
    );
  }

  #drawControls(): void {
    const { live, ending, model } = this.#recording;
    this.#controls.hidden = !live;
    if (!live) return;
    this.#pause.hidden = ending !== null || !live.hasSteps;
    this.#pace.hidden = !live.hasSteps;
    if (live.isPaused) setIcon(this.#pause, "play", "Go on with the run");
    else setIcon(this.#pause, "pause", "Pause the run");
    this.#step.hidden = this.#pause.hidden && !live.isAtLimit;
    this.#extend.hidden = !live.isAtLimit;
    setText(this.#extend, `+${amount(this.#more, model.unit)}`);
    if (document.activeElement !== this.#pace) this.#pace.value = String(live.pace ?? "");
  }
}
