/** A histogram of each observed list of numbers, at the step that is shown. */

import { type PlotContent, Plots } from "../draw/plot.ts";
import type { Histogram } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import { seriesColor } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { amount, count, joined, numberText, toStep } from "../words.ts";

export class Histograms implements Panel {
  readonly #plots = new Plots("histograms");
  readonly root = this.#plots.root;
  readonly #recording: Recording;
  #drawn: Histogram[] | undefined;

  constructor(recording: Recording) {
    this.#recording = recording;
  }

  draw({ step }: Moment): void {
    const { histograms, model } = this.#recording;
    const entry = histograms.entryAt(step);
    if (entry?.value === this.#drawn) return;
    this.#drawn = entry?.value;
    const moment = `${model.unit} ${count(entry?.step ?? 0)}`;
    this.#plots.set(entry?.value.map((histogram) => plotOf(histogram, moment)) ?? []);
  }

  dispose(): void {
    this.#plots.dispose();
  }
}

function plotOf(histogram: Histogram, moment: string): PlotContent {
  const { name, first, width, isWhole, counts, leftOut } = histogram;
  const edge = (bin: number) => toStep((first + bin) * width, width);
  const isSingle = isWhole && width === 1;
  const describe = (bin: number) => {
    const [from, upTo] = [numberText(edge(bin)), numberText(edge(bin + 1))];
    return `${isSingle ? from : `from ${from} to under ${upTo}`}: ${count(counts[bin] ?? 0)}`;
  };
  // The bar of one whole number stands over that number.
  const x = counts.map((_, bin) => edge(bin) - (isSingle ? 0.5 : 0));
  const total = counts.reduce((sum, values) => sum + values, 0);
  const key = `values in each ${isSingle ? "number" : `bin of ${numberText(width)}`}`;
  return {
    title: name,
    xName: name,
    isXWhole: isWhole,
    series: [
      { name: key, color: seriesColor(0), x, y: counts, shape: "bars", barWidth: width, describe },
    ],
    yIncludes: [0, 4],
    note: joined(
      `${amount(total, "value")} in ${moment}`,
      leftOut > 0 && `${count(leftOut)} more are NaN or infinite`,
    ),
    table: () => [
      ["from", "below", "count"],
      ...counts.map((n, bin) => [edge(bin), edge(bin + 1), n]),
    ],
  };
}
