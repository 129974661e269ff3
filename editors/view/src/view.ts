/** The whole page for one run. */

import { element } from "./dom.ts";
import type { Panel } from "./panel.ts";
import { Charts } from "./panels/charts.ts";
import { Curves } from "./panels/curves.ts";
import { Faults } from "./panels/faults.ts";
import { Header } from "./panels/header.ts";
import { MapPanel } from "./panels/map.ts";
import { Output } from "./panels/output.ts";
import { Sequence } from "./panels/sequence.ts";
import { Series } from "./panels/series.ts";
import { Player } from "./player.ts";
import type { Recording } from "./recording.ts";

export class View {
  readonly recording: Recording;
  readonly player: Player;
  readonly #root = element("div", "view");
  #panels: Panel[] = [];
  #isDue = false;

  constructor(recording: Recording) {
    this.recording = recording;
    this.player = new Player(recording, () => {
      this.#redraw();
    });
    document.getElementById("page")?.replaceChildren(this.#root);
    this.build();
  }

  /** Makes the panels, in the present theme. */
  build(): void {
    const { recording, player } = this;
    const [header, faults] = [new Header(recording), new Faults(recording)];
    const [map, sequence] = [new MapPanel(recording), new Sequence(recording, player)];
    const [series, curves] = [new Series(recording, player), new Curves(recording)];
    const [charts, output] = [new Charts(recording), new Output(recording, player)];
    const column = (...panels: Panel[]) =>
      element("div", "column", ...panels.map((panel) => panel.root));
    // State charts fill the plots' column, which leaves room for the output under the map.
    const hasCharts = recording.model.charts.length > 0;
    const columns = hasCharts
      ? [column(sequence), column(map, output), column(curves, series, charts)]
      : [column(sequence), column(map), column(curves, series), column(output)];
    this.#root.replaceChildren(
      element("header", "", header.root, player.root),
      faults.root,
      element("main", "", ...columns),
    );
    for (const panel of this.#panels) panel.dispose?.();
    this.#panels = [header, faults, map, sequence, charts, curves, series, output];
    this.#redraw();
  }

  /** Takes in what the recording has gained. */
  update(): void {
    this.player.update();
    this.#redraw();
  }

  dispose(): void {
    for (const panel of this.#panels) panel.dispose?.();
    this.#root.remove();
  }

  #redraw(): void {
    if (this.#isDue) return;
    this.#isDue = true;
    requestAnimationFrame((now) => {
      this.#isDue = false;
      if (!this.#root.isConnected) return;
      this.player.draw(now);
      const { moment } = this.player;
      for (const panel of this.#panels) panel.draw(moment);
    });
  }
}
