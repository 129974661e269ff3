/** Plots about the model as a whole: the probabilities of a SEAL model's targets. */

import { element } from "../dom.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import { seriesColor } from "../theme.ts";
import { Plot } from "./plot.ts";

export class Curves implements Panel {
  readonly root: HTMLElement;
  readonly #plots: Plot[];

  constructor({ model }: Recording) {
    this.#plots = model.curves.map(({ title, steps, lines }) => {
      const plot = new Plot({
        title,
        unit: "within",
        lines: lines.map(([name], index) => ({ name, color: seriesColor(index) })),
        range: (_, least, most) => [Math.min(0, least), Math.max(1, most)],
      });
      plot.setData(
        steps,
        lines.map(([, values]) => values),
      );
      return plot;
    });
    this.root = element("div", "plots curves", ...this.#plots.map((plot) => plot.root));
    this.root.hidden = this.#plots.length === 0;
  }

  draw(): void {
    for (const plot of this.#plots) plot.show(Infinity);
  }

  dispose(): void {
    for (const plot of this.#plots) plot.dispose();
  }
}
