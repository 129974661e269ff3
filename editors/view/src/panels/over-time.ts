/** What the plots against the steps of a run have in common. */

import type { PlotContent } from "../draw/plot.ts";
import type { Series } from "../draw/plot-picture.ts";
import type { Recording } from "../recording.ts";
import { count, joined } from "../words.ts";

const PREVIOUS = "previous run";

interface Lines {
  title: string;
  series: Series[];
  /** The same lines in the run before. */
  before?: Series[];
  /** One step in so many has a value. */
  stride: number;
  note?: string;
}

export function overTime(recording: Recording, lines: Lines): PlotContent {
  const { model, changes, previous } = recording;
  const { title, series, before = [], stride, note } = lines;
  const key = { name: PREVIOUS, color: "var(--rule-strong)", dash: "" };
  return {
    title,
    xName: model.unit,
    isXWhole: true,
    series: [...series, ...before.map((line) => ({ ...line, isFaint: true, group: PREVIOUS }))],
    keys: before.length > 0 ? [key] : [],
    rules: changes.map((text) => ({ x: parseInt(text), text: text.slice(text.indexOf(":") + 1) })),
    note: joined(
      stride > 1 && `one ${model.unit} in ${count(stride)} is plotted, so a spike may be missed`,
      before.length > 0 && `faint: ${previous?.settings ?? ""}`,
      note,
    ),
  };
}
