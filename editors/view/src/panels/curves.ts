/** Plots about the model as a whole: the probabilities of a SEAL model's targets. */

import { type PlotContent, Plots, seriesLook } from "../draw/plot.ts";
import type { Curve, Model } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import { amount, joined, numberText } from "../words.ts";

export class Curves implements Panel {
  readonly #plots = new Plots("curves");
  readonly root = this.#plots.root;
  readonly #recording: Recording;
  #model: Model | undefined;

  constructor(recording: Recording) {
    this.#recording = recording;
  }

  draw(): void {
    const { model } = this.#recording;
    if (model === this.#model) return;
    this.#model = model;
    this.#plots.set(model.curves.map(plotOf));
  }

  dispose(): void {
    this.#plots.dispose();
  }
}

/** The headline gives the target's own values, which a curve that ends early does not reach. */
function plotOf({ title, steps, lines, bound = null, results = [] }: Curve): PlotContent {
  const last = steps.at(-1);
  const result = (name: string, at: number) => {
    const value = results[at];
    // Infinity is no JSON, and comes as null.
    return `${name}\u00a0${typeof value === "number" ? numberText(value) : "∞"}`;
  };
  const when = bound === null ? "With no bound" : `Within ${amount(bound, "step")}`;
  const isCut = last !== undefined && (bound === null || last < bound);
  return {
    title,
    headline:
      results.length > 0
        ? `${when}: ${lines.map(([name], at) => result(name, at)).join(", ")}`
        : "Its value costs too much to work out here: see `simlens verify`.",
    xName: "steps allowed",
    showsXName: true,
    isXWhole: true,
    series: lines.map(([name, y], at) => ({
      name,
      ...seriesLook(at),
      dash: at ? "3 6" : "",
      x: steps,
      y,
    })),
    yIncludes: [0, 1],
    ...(bound !== null && { xIncludes: [0, bound] }),
    note: joined(isCut && `the curves end at ${amount(last, "step")}`),
  };
}
