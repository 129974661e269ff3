/** For each class that has several activities, a plot of how many objects are in each. */

import { Plots, seriesLook } from "../draw/plot.ts";
import type { AtStep, Chart, Occupancy } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Player } from "../player.ts";
import type { Recording } from "../recording.ts";
import type { Moment } from "../timeline.ts";
import { overTime } from "./over-time.ts";

export class Activities implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #plots: Plots;
  /** For each plot, the index of its state chart. */
  #plotted: number[] = [];
  #drawn: unknown[] = [];

  constructor(recording: Recording, player: Player) {
    this.#recording = recording;
    this.#plots = new Plots("activities", (step) => {
      player.seek(step);
    });
    this.root = this.#plots.root;
  }

  draw({ step }: Moment): void {
    const { activities, previous, changes, model } = this.#recording;
    const drawn = [activities.entries, previous, changes.join()];
    if (drawn.some((part, at) => part !== this.#drawn[at])) this.#update();
    this.#drawn = drawn;
    const entry = activities.entryAt(step);
    if (!entry) return;
    this.#plotted.forEach((chart, at) => {
      const stateOf = (name: string) =>
        model.charts[chart]?.states.findIndex((one) => one.name === name);
      this.#plots.shown[at]?.show(entry.step, (name) => entry.value[chart]?.[stateOf(name) ?? -1]);
    });
  }

  dispose(): void {
    this.#plots.dispose();
  }

  #update(): void {
    const { activities, previous, model } = this.#recording;
    const plots = model.charts.flatMap((chart, index) => {
      const series = linesOf(chart.class, model.charts, activities.entries);
      const before = previous ? linesOf(chart.class, previous.charts, previous.activities) : [];
      // The state chart says all that there is to say about one object, such as the world.
      const isCrowd = [...series, ...before].some(({ y }) => y.some((objects) => objects > 1));
      if (!isCrowd || chart.states.filter(({ kind }) => kind === "activity").length < 2) return [];
      const title = `${chart.class} by activity`;
      const content = overTime(this.#recording, {
        title,
        series,
        before,
        stride: activities.stride,
      });
      return [{ index, content: { ...content, yIncludes: [0, 1] as const } }];
    });
    this.#plotted = plots.map(({ index }) => index);
    this.#plots.set(plots.map(({ content }) => content));
  }
}

function linesOf(name: string, charts: Chart[], entries: readonly AtStep<Occupancy>[]) {
  const chart = charts.findIndex((one) => one.class === name);
  const x = entries.map(({ step }) => step);
  return (charts[chart]?.states ?? [])
    .map((state, index) => ({ ...state, index }))
    .filter(({ kind }) => kind === "activity")
    .map((state, at) => {
      const y = entries.map(({ value }) => value[chart]?.[state.index] ?? 0);
      return { name: state.name, ...seriesLook(at), x, y };
    });
}
