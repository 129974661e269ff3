/** The map: cells and objects, a legend of the classes, and the clicked object's variables. */

import { card, element, iconButton, legendKey, setText, swatch } from "../dom.ts";
import { type Scene, unpack } from "../frame.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import { seriesColor } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { amount, count } from "../words.ts";
import { Camera } from "./camera.ts";
import { Extent } from "./extent.ts";
import { Inspector } from "./inspector.ts";
import { type Figure, figures, groupColor, Painter } from "./painter.ts";

/** How many pixels a click may miss an object by, and a press may move and still be a click. */
const SLACK = 5;

export class MapPanel implements Panel {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #canvas = element("canvas");
  readonly #legend = element("div", "legend");
  readonly #note = element("span", "hint");
  readonly #camera = new Camera();
  readonly #extent = new Extent();
  readonly #hiddenClasses = new Set<number>();
  readonly #keys: { mark: HTMLElement; label: HTMLElement }[] = [];
  readonly #inspector = new Inspector(() => {
    this.#select(undefined);
  });
  readonly #resizer = new ResizeObserver(() => {
    this.#paint();
  });
  #scene: Scene | undefined;
  #figures: Figure[] = [];
  #selected: number | undefined;

  constructor(recording: Recording) {
    this.#recording = recording;
    const zoom = (icon: "zoomIn" | "zoomOut" | "fit", label: string, factor: number) =>
      iconButton(icon, label, () => {
        this.#camera.zoom(factor);
        this.#paint();
      });
    const tools = element(
      "span",
      "tools",
      zoom("zoomOut", "Zoom out", 0.5),
      zoom("zoomIn", "Zoom in", 2),
      zoom("fit", "Show the whole map", 0),
    );
    this.#canvas.role = "img";
    this.#canvas.ariaLabel = "The map. A click on an object shows its variables.";
    const stage = element("div", "stage", this.#canvas, this.#inspector.root);
    this.root = card("map", [element("span", "", "Map"), this.#note, tools], stage, this.#legend);
    this.root.hidden = true;
    this.#resizer.observe(this.#canvas);
    this.#followPointer();
  }

  draw({ step }: Moment): void {
    const frame = this.#recording.frames.at(step);
    if (!frame || frame === this.#scene?.frame) return;
    const scene = (this.#scene = unpack(frame));
    const isUsed = this.#recording.frames.entries.some(({ value }) => value.objects || value.cells);
    this.root.hidden = !isUsed;
    this.#drawLegend(scene);
    this.#drawNote(scene);
    this.#paint();
  }

  dispose(): void {
    this.#resizer.disconnect();
  }

  #paint(): void {
    const [scene, canvas] = [this.#scene, this.#canvas];
    const context = canvas.getContext("2d");
    if (!scene || !context || this.root.hidden) return;
    const extent = this.#extent.of(scene, this.#recording.frames.entries);
    const isSpaceless = !scene.frame.bounds && !scene.frame.grid && this.#extent.isOneSpot;
    const shape = (extent.right - extent.left) / (extent.bottom - extent.top);
    canvas.style.aspectRatio = String(isSpaceless ? 6 : Math.min(6, shape));
    canvas.classList.toggle("zoomed", this.#camera.isZoomed);
    this.#camera.frame(extent, canvas.clientWidth, canvas.clientHeight);
    this.#figures = figures(scene, this.#camera, this.#hiddenClasses);
    const painter = new Painter(context, this.#camera);
    painter.ground(scene, extent);
    painter.objects(this.#figures);
    painter.names(scene, this.#figures);
    if (this.#selected === undefined) return;
    const figure = this.#figures.find(({ member }) => member.id === this.#selected);
    if (figure) painter.selection(figure);
    this.#inspector.show(scene, figure);
  }

  #drawLegend({ frame, groups }: Scene): void {
    const commonest = groups.toSorted((one, other) => other.members.length - one.members.length);
    frame.classes.forEach((name, index) => {
      const { mark, label } = (this.#keys[index] ??= this.#addKey(name, index));
      const group = commonest.find((candidate) => candidate.class === index);
      if (group) mark.style.background = groupColor(group);
      setText(label, count(frame.counts[index] ?? 0));
    });
  }

  #addKey(name: string, index: number): { mark: HTMLElement; label: HTMLElement } {
    const [mark, label] = [swatch(seriesColor(index)), element("b")];
    const key = legendKey(mark, name, label, (isShown) => {
      this.#hiddenClasses[isShown ? "delete" : "add"](index);
      this.#paint();
    });
    this.#legend.append(key);
    return { mark, label };
  }

  #drawNote({ frame, size }: Scene): void {
    const { frames, model } = this.#recording;
    const total = frame.counts.reduce((sum, objects) => sum + objects, 0);
    const notes = [
      frames.stride > 1 && `one ${model.unit} in ${count(frames.stride)}`,
      size < total && `${count(size)} of ${amount(total, "object")}`,
      frame.cellsLeftOut > 0 && `${amount(frame.cellsLeftOut, "cell")} left out`,
    ];
    setText(this.#note, notes.filter(Boolean).join(" · "));
  }

  #followPointer(): void {
    const canvas = this.#canvas;
    let moved = 0;
    canvas.addEventListener("pointerdown", (event) => {
      moved = 0;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      if (!canvas.hasPointerCapture(event.pointerId)) return;
      moved += Math.hypot(event.movementX, event.movementY);
      this.#camera.pan(event.movementX, event.movementY);
      this.#paint();
    });
    canvas.addEventListener("click", (event) => {
      if (moved <= SLACK) this.#pick(event.offsetX, event.offsetY);
    });
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      this.#camera.zoom(Math.exp(-event.deltaY / 200), event.offsetX, event.offsetY);
      this.#paint();
    });
  }

  /** Selects the nearest object. Clicking again goes through those that lie on one another. */
  #pick(x: number, y: number): void {
    const distance = (figure: Figure) => Math.hypot(figure.x - x, figure.y - y);
    const isHit = (figure: Figure) =>
      Math.abs(figure.x - x) <= figure.width / 2 + SLACK &&
      Math.abs(figure.y - y) <= figure.height / 2 + SLACK;
    const hits = this.#figures.filter(isHit).reverse();
    hits.sort((one, other) => distance(one) - distance(other));
    const present = hits.findIndex(({ member }) => member.id === this.#selected);
    const figure = hits[(present + 1) % hits.length];
    this.#inspector.root.classList.toggle("leftward", x > this.#canvas.clientWidth / 2);
    this.#select(figure?.member.id);
  }

  #select(id: number | undefined): void {
    this.#selected = id;
    this.#inspector.root.hidden = id === undefined;
    this.#paint();
  }
}
