/** The whole page for the runs of one model. */

import { element } from "./dom.ts";
import type { Model } from "./format.ts";
import { steer } from "./host.ts";
import { MapPanel } from "./map/map.ts";
import type { Panel } from "./panel.ts";
import { Activities } from "./panels/activities.ts";
import { Charts } from "./panels/charts.ts";
import { Curves } from "./panels/curves.ts";
import { Faults } from "./panels/faults.ts";
import { Header } from "./panels/header.ts";
import { Histograms } from "./panels/histograms.ts";
import { Members } from "./panels/members.ts";
import { Output } from "./panels/output.ts";
import { Parameters } from "./panels/parameters.ts";
import { Sequence } from "./panels/sequence.ts";
import { Series } from "./panels/series.ts";
import { Stacks } from "./panels/stacks.ts";
import { Player } from "./player.ts";
import type { Recording } from "./recording.ts";
import type { Moment } from "./timeline.ts";

export class View {
  readonly recording: Recording;
  readonly player: Player;
  readonly #root = element("div", "view");
  readonly #panels: Panel[];
  readonly #map: MapPanel;
  readonly #resizer: ResizeObserver;
  #lookedAt: { model: Model; step: number; object: number | null } | undefined;
  #isDue = false;

  constructor(recording: Recording) {
    const redraw = () => {
      this.redraw();
    };
    this.recording = recording;
    const player = (this.player = new Player(recording, redraw));
    const map = (this.#map = new MapPanel(recording, redraw));
    const [header, faults] = [new Header(recording, player), new Faults(recording)];
    const [parameters, output] = [new Parameters(recording, player), new Output(recording, player)];
    const plots = [
      new Stacks(recording, player),
      new Curves(recording),
      new Activities(recording, player),
      new Series(recording, player),
      new Histograms(recording),
      new Members(recording, player),
      new Charts(recording),
    ];
    // State charts fill the plots' column, which leaves room for the output under the map.
    const columns: Panel[][] = [
      [new Sequence(recording, player)],
      ...(recording.model.charts.length > 0 ? [[map, output], plots] : [[map], plots, [output]]),
    ];
    this.#panels = [header, faults, parameters, ...columns.flat()];

    const top = element("header", "", header.root, player.root);
    const roots = columns.map((panels) =>
      element("div", "column", ...panels.map(({ root }) => root)),
    );
    this.#root.append(top, faults.root, parameters.root, element("main", "", ...roots));
    document.getElementById("page")?.replaceChildren(this.#root);
    // A card that fills the page leaves the player in reach.
    this.#resizer = new ResizeObserver(() => {
      this.#root.style.setProperty("--header", `${top.offsetHeight}px`);
    });
    this.#resizer.observe(top);
  }

  /** Whether it can go on to show a run of `model`, with all that the user has chosen. */
  suits({ sources, run, unit, charts }: Model): boolean {
    const own = this.recording.model;
    const isAlike = unit === own.unit && charts.length > 0 === own.charts.length > 0;
    return isAlike && sources[0] === own.sources[0] && run !== null && own.run !== null;
  }

  /** Takes in what the recording has gained. */
  update(): void {
    this.player.update();
    this.redraw();
  }

  dispose(): void {
    for (const panel of this.#panels) panel.dispose?.();
    this.#resizer.disconnect();
    this.#root.remove();
  }

  redraw(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame((now) => {
      this.#isDue = false;
      if (!this.#root.isConnected) return;
      this.player.draw(now);
      const { moment } = this.player;
      for (const panel of this.#panels) panel.draw(moment);
      this.#lookAt(moment);
    });
  }

  /** Asks a live run for what was not kept of the step that is shown. */
  #lookAt({ step, isLast, messages }: Moment): void {
    const { live, ending, model, frames, rows, activities, histograms, lists } = this.recording;
    const isMoving = this.player.isPlaying || (isLast && !ending && !live?.isPaused);
    if (!live || isMoving || messages !== undefined) return;
    const object = this.#map.selected ?? null;
    const isMissing = [frames, rows, activities, histograms, lists].some(
      (part) => part.entries.length > 0 && part.entryAt(step)?.step !== step,
    );
    const last = this.#lookedAt;
    const isAsked = last?.model === model && last.step === step && last.object === object;
    if (isAsked || (!isMissing && object === null)) return;
    this.#lookedAt = { model, step, object };
    steer({ kind: "look", step, object });
  }
}
