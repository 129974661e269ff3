/** The seed and the parameters of a live run, and the command line that repeats it. */

import { button, element, iconButton, select, setChildren, setText } from "../dom.ts";
import { Card } from "../draw/card.ts";
import { roundStep } from "../draw/scale.ts";
import type { Live, Parameter } from "../format.ts";
import { ask, steer } from "../host.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import type { Moment } from "../timeline.ts";
import { amount, count } from "../words.ts";

/** The seed has a control like a parameter's, under a name that no parameter can have. */
const SEED = "";

/** `isFirst` is false for the later values of one drag of a slider. */
type OnChange = (value: string | null, isFirst: boolean) => void;

export class Parameters implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #player: Player;
  readonly #card: Card;
  readonly #grid = element("div", "controls");
  readonly #command = element("code", "command");
  readonly #when = select(
    "When a change applies",
    [
      ["start", "Changes restart the run"],
      ["shown", ""],
    ],
    () => {
      this.draw(this.#player.moment);
    },
  );
  readonly #reset = button("Reset", () => {
    this.#recording.keepAsPrevious();
    steer({ kind: "reset" });
  });
  readonly #write = button("Write into the source", () => {
    ask({ kind: "write" });
  });
  readonly #runsOnSave = element("input");
  readonly #onSave = element("label", "", this.#runsOnSave, " Run on save");
  #controls = new Map<string, Control>();
  /** The step after which the change under way applies; null while the view follows a moving run. */
  #from: number | null = null;

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#player = player;
    this.#runsOnSave.type = "checkbox";
    this.#runsOnSave.addEventListener("change", () => {
      ask({ kind: "runOnSave", isOn: this.#runsOnSave.checked });
    });
    const copy = button("Copy", () => {
      getSelection()?.selectAllChildren(this.#command);
      // Where the clipboard is closed to the page, the text is at least selected.
      navigator.clipboard.writeText(this.#command.textContent).catch(() => undefined);
    });
    copy.ariaLabel = "Copy the command line";
    const actions = element("div", "actions", this.#when, this.#reset, this.#write, this.#onSave);
    const repeat = element("div", "repeat", this.#command, copy);
    this.#card = new Card("parameters", "Parameters", this.#grid, actions, repeat);
    this.root = this.#card.root;
  }

  draw({ step }: Moment): void {
    const { live, model, runsOnSave } = this.#recording;
    this.root.hidden = !live;
    if (!live) return;
    const seed = { name: SEED, initial: live.settings.seed, choices: [], range: null };
    const all = [...live.parameters, { ...seed, isWhole: true, isSteerable: false }];
    const old = this.#controls;
    this.#controls = new Map(
      all.map((parameter) => {
        const key = JSON.stringify([parameter.name, parameter.range, parameter.choices]);
        const control = old.get(key) ?? new Control(parameter, this.#changer(parameter.name));
        const isBarred = this.#when.value === "shown" && !parameter.isSteerable;
        control.show(parameter, valueOf(parameter, live, step), live.refusal, isBarred);
        return [key, control];
      }),
    );
    setChildren(
      this.#grid,
      Array.from(this.#controls.values(), ({ root }) => root),
    );
    this.#when.hidden = !live.parameters.some(({ isSteerable }) => isSteerable);
    if (this.#when.hidden) this.#when.value = "start";
    const [, later] = this.#when.options;
    if (later) setText(later, `Changes apply after the ${model.unit} shown`);
    this.#reset.hidden = live.settings.set.length + live.settings.setAt.length === 0;
    this.#write.hidden = live.edits.length === 0;
    this.#write.title = live.edits.map(({ name, text }) => `${name} = ${text}`).join(", ");
    this.#onSave.hidden = runsOnSave === undefined;
    if (document.activeElement !== this.#runsOnSave) this.#runsOnSave.checked = runsOnSave === true;
    setText(this.#command, live.command);
    const { parametersLeftOut: more } = live;
    this.#card.note =
      more > 0 ? `${count(more)} of ${amount(more + all.length - 1, "parameter")} left out` : "";
  }

  #changer(name: string): OnChange {
    return (value, isFirst) => {
      if (isFirst) {
        this.#recording.keepAsPrevious();
        const { step, isLast } = this.#player.moment;
        const { ending, live } = this.#recording;
        this.#from = isLast && !ending && !live?.isPaused ? null : step;
      }
      if (name === SEED) steer({ kind: "seed", value: value ?? "1" });
      else if (value === null || this.#when.value === "start") steer({ kind: "set", name, value });
      else steer({ kind: "change", name, value, step: this.#from });
    };
  }
}

/** The value that holds after `step`. */
function valueOf({ name, initial }: Parameter, { settings }: Live, step: number): string {
  const change = settings.setAt.findLast(([at, changed]) => changed === name && at <= step);
  return change?.[2] ?? settings.set.findLast(([given]) => given === name)?.[1] ?? initial;
}

/** A box for the value, a slider if there is a range, and the reason why a value was refused. */
class Control {
  readonly root: HTMLElement;
  readonly #box: HTMLInputElement | HTMLSelectElement;
  readonly #slider: HTMLInputElement | undefined;
  readonly #undo: HTMLElement;
  readonly #refusal = element("p", "refusal");
  /** The value that the run last reported, and whether the user is in the middle of changing it. */
  #shown: string | undefined;
  #isBusy = false;

  constructor({ name, choices, range, isWhole }: Parameter, onChange: OnChange) {
    const label = name === SEED ? "seed" : name;
    const box = (this.#box = choices.length > 0 ? element("select") : element("input"));
    box.ariaLabel = label;
    box.append(...choices.map((choice) => new Option(choice)));
    box.spellcheck = false;
    if (box instanceof HTMLInputElement) box.placeholder = "computed";
    box.addEventListener("input", () => (this.#isBusy = true));
    box.addEventListener("change", () => {
      this.#isBusy = false;
      onChange(box.value.trim() || null, true);
    });
    box.addEventListener("blur", () => (this.#isBusy = false));
    this.#undo = iconButton("restart", `Give ${label} its own value back`, () => {
      box.focus();
      onChange(null, true);
    });
    this.#refusal.role = "alert";
    this.root = element("div", "control", element("span", "name", label), this.#undo, box);
    if (range) {
      const [from, to] = range;
      const step = Math.max(isWhole ? 1 : 0, roundStep((to - from) / (isWhole ? 1000 : 200)));
      const slider = (this.#slider = this.root.appendChild(element("input")));
      Object.assign(slider, {
        type: "range",
        min: from,
        max: to,
        step,
        ariaLabel: `${label} slider`,
      });
      slider.addEventListener("input", () => {
        const value = Number(slider.valueAsNumber.toPrecision(12));
        box.value = isWhole || !Number.isInteger(value) ? String(value) : value.toFixed(1);
        onChange(box.value, !this.#isBusy);
        this.#isBusy = true;
      });
      slider.addEventListener("change", () => (this.#isBusy = false));
    }
    this.root.append(this.#refusal);
  }

  show(
    { name, initial }: Parameter,
    value: string,
    refusal: Live["refusal"],
    isBarred: boolean,
  ): void {
    const refused = refusal?.name === name ? refusal : undefined;
    this.#refusal.hidden = !refused;
    setText(this.#refusal, refused?.message ?? "");
    this.#box.ariaInvalid = String(refused !== undefined);
    this.#undo.style.visibility = value === initial ? "hidden" : "";
    this.root.title = isBarred ? "It cannot change during a run." : "";
    for (const input of [this.#box, this.#slider]) if (input) input.disabled = isBarred;
    // A refused value stays in its box, to be mended.
    const text = refused?.value ?? value;
    if (this.#isBusy || text === this.#shown) return;
    this.#shown = this.#box.value = text;
    if (this.#slider) this.#slider.value = value;
  }
}
