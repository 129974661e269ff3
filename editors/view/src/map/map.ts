/** The map: fields, cells, links and objects, and the variables of the object that is selected. */

import { button, element, iconButton, searchBox, svg } from "../dom.ts";
import { rasterise } from "../draw/export.ts";
import { Figure } from "../draw/figure.ts";
import { video } from "../draw/video.ts";
import type { AtStep, Frame, Model } from "../format.ts";
import type { Panel } from "../panel.ts";
import type { Recording } from "../recording.ts";
import { onThemeChange } from "../theme.ts";
import type { Moment } from "../timeline.ts";
import { amount, count, joined } from "../words.ts";
import { Camera, type Projection } from "./camera.ts";
import { legendOf, omissionsOf, tableOf } from "./description.ts";
import { type Areas, Extent } from "./extent.ts";
import { type Scene, unpack } from "./frame.ts";
import { type Found, Inspector } from "./inspector.ts";
import { Layout } from "./layout.ts";
import { isInSight, paintMap, type Sprite } from "./painter.ts";
import { CanvasPen, type Pen, SvgPen } from "./pen.ts";

/** How many pixels a click may miss an object by, and a press may move and still be a click. */
const SLACK = 5;
const PAN_BY_KEY = 60;
const SAVED_SIDE = 720;

/** A scene with the area that it is shown in. */
interface Staged {
  scene: Scene;
  areas: Areas;
  isLaidOut: boolean;
}

export class MapPanel implements Panel {
  readonly root: HTMLElement;
  /** The id of the object whose variables are shown. */
  selected: number | undefined;
  readonly #recording: Recording;
  readonly #onSelect: () => void;
  readonly #figure: Figure;
  readonly #canvas = element("canvas");
  readonly #camera = new Camera();
  readonly #inspector: Inspector;
  readonly #showAll = button("", () => {
    this.#zoom(0);
  });
  readonly #resizer = new ResizeObserver(() => {
    this.#paint();
  });
  #model: Model | undefined;
  #extent = new Extent();
  #layout = new Layout();
  #staged: Staged | undefined;
  #view: Projection | undefined;
  #sprites: Sprite[] = [];
  #step = 0;

  constructor(recording: Recording, onSelect: () => void) {
    this.#recording = recording;
    this.#onSelect = onSelect;
    this.#inspector = new Inspector(recording, () => {
      this.#select(undefined);
      this.#canvas.focus();
    });
    const drawing = {
      picture: () => this.#picture(),
      table: () => (this.#staged ? tableOf(this.#staged.scene, !this.#staged.isLaidOut) : []),
      redraw: () => {
        this.#paint();
      },
    };
    const stage = element("div", "stage", this.#canvas, this.#inspector.root);
    const figure = (this.#figure = new Figure("map", "Map", drawing, stage));
    figure.offer("Video", "webm", (tell) => {
      const { entries } = recording.frames;
      return video(this.#film(entries, tell), Math.max(4, Math.min(30, entries.length / 10)));
    });
    const zoom = (icon: "zoomIn" | "zoomOut", label: string, factor: number) =>
      iconButton(icon, label, () => {
        this.#zoom(factor);
      });
    figure.tools.prepend(
      searchBox("Find #id", (text) => {
        this.#find(text);
      }),
      zoom("zoomOut", "Zoom out", 0.5),
      zoom("zoomIn", "Zoom in", 2),
      iconButton("fit", "Fit the map", () => {
        this.#camera.reset();
        this.#paint();
      }),
    );
    this.root = figure.root;
    this.root.append(this.#showAll);
    this.root.hidden = true;
    this.#canvas.role = "img";
    this.#canvas.tabIndex = 0;
    this.#canvas.ariaLabel =
      "The map. Plus and minus zoom, W, A, S and D move it, and N and P select the next and the previous object.";
    this.#resizer.observe(this.#canvas);
    onThemeChange(drawing.redraw);
    this.#followPointer();
    this.#followKeys();
  }

  draw({ step }: Moment): void {
    const { frames, model, ending } = this.#recording;
    const entry = frames.entryAt(step);
    const isUsed = frames.entries.some(({ value }) => hasContent(value));
    // A run that has just started again keeps the last picture until it has one of its own.
    if (!entry || !isUsed) {
      if (ending || this.#recording.steps > 1) this.root.hidden = true;
      if (!entry || !this.root.hidden) return;
    }
    if (model !== this.#model) {
      [this.#model, this.#extent, this.#layout] = [model, new Extent(), new Layout()];
    }
    this.root.hidden = !isUsed;
    this.#step = step;
    if (entry.value === this.#staged?.scene.frame) {
      this.#describe();
    } else {
      this.#staged = this.#stage(entry);
      this.#paint();
    }
  }

  dispose(): void {
    this.#resizer.disconnect();
  }

  #stage(entry: AtStep<Frame>): Staged {
    const { frames } = this.#recording;
    const scene = unpack(entry, frames);
    const isLaidOut = isSpaceless(entry.value, frames.entries);
    const areas = isLaidOut ? this.#layout.arrange(scene) : this.#extent.of(scene, frames.entries);
    return { scene, areas, isLaidOut };
  }

  #paintWith(pen: Pen, view: Projection, { scene, areas, isLaidOut }: Staged): Sprite[] {
    const { hidden } = this.#figure.legend;
    const subject = { scene, ground: areas.whole, isLaidOut, hidden, selected: this.selected };
    return paintMap(pen, view, subject);
  }

  #paint(): void {
    const [staged, canvas] = [this.#staged, this.#canvas];
    const context = canvas.getContext("2d");
    if (!staged || !context || this.root.hidden) return;
    const isBare = staged.isLaidOut && staged.scene.networks.length === 0;
    canvas.style.aspectRatio = String(isBare ? 3 : shapeOf(staged.areas));
    const { clientWidth: width, clientHeight: height } = canvas;
    if (width === 0 || height === 0) return;
    const pixels = (size: number) => Math.round(size * devicePixelRatio);
    if (canvas.width !== pixels(width)) canvas.width = pixels(width);
    if (canvas.height !== pixels(height)) canvas.height = pixels(height);
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.clearRect(0, 0, width, height);
    const view = (this.#view = this.#camera.project(staged.areas, width, height));
    this.#sprites = this.#paintWith(new CanvasPen(context), view, staged);
    canvas.classList.toggle("zoomed", this.#camera.isMoved);
    this.#figure.legend.set(legendOf(staged.scene));
    const outside = this.#sprites.filter((sprite) => !isInSight(sprite, view)).length;
    this.#showAll.hidden = outside === 0;
    this.#showAll.textContent = `Show ${amount(outside, "more object")} outside this view`;
    this.#describe();
  }

  #describe(): void {
    if (!this.#staged) return;
    const { scene, isLaidOut } = this.#staged;
    Object.assign(this.#figure, this.#caption(this.#staged, this.#step));
    if (this.selected === undefined) return;
    const found = this.#locate(this.selected);
    this.#inspector.show(this.selected, this.#step, scene, found, !isLaidOut);
  }

  #caption({ scene, isLaidOut }: Staged, step: number): { moment: string; note: string } {
    const { frames, model, live } = this.#recording;
    const moment = `${model.unit} ${count(scene.step)}`;
    const note = joined(
      scene.step !== step && `this is the map of ${moment}`,
      !live && frames.stride > 1 && `one ${model.unit} in ${count(frames.stride)} has a map`,
      isLaidOut && "the objects have no places of their own",
      omissionsOf(scene),
    );
    return { moment, note };
  }

  #savedSize({ areas }: Staged): [width: number, height: number] {
    const shape = shapeOf(areas);
    const even = (size: number) => 2 * Math.round(size / 2);
    return [even(SAVED_SIDE * Math.min(1, shape)), even(SAVED_SIDE / Math.max(1, shape))];
  }

  #picture(): SVGSVGElement {
    if (!this.#staged) return svg("svg", { width: 0, height: 0 });
    const size = this.#savedSize(this.#staged);
    const pen = new SvgPen(...size);
    this.#paintWith(pen, this.#camera.project(this.#staged.areas, ...size), this.#staged);
    return pen.root;
  }

  /** Each kept map under its title and over its legend, on one canvas. */
  async *#film(entries: readonly AtStep<Frame>[], tell: (progress: string) => void) {
    const [canvas, { model }] = [element("canvas"), this.#recording];
    const context = canvas.getContext("2d");
    if (!context || !this.#staged) return;
    const [width, height] = this.#savedSize(this.#staged);
    const ground = getComputedStyle(this.root).backgroundColor;
    for (const [at, entry] of entries.entries()) {
      if (this.#recording.model !== model) throw new Error("the run was started again");
      tell(`Making the video: picture ${count(at + 1)} of ${count(entries.length)}`);
      const staged = this.#stage(entry);
      const keys = legendOf(staged.scene).filter(
        ({ name }) => !this.#figure.legend.hidden.has(name),
      );
      const caption = this.#caption(staged, entry.step);
      const poster = this.#figure.poster(svg("svg", { width, height }), caption, keys);
      // The legend may need more lines later on.
      if (at === 0) [canvas.width, canvas.height] = [poster.width & ~1, (poster.height + 36) & ~1];
      const surround = await rasterise(poster);
      context.fillStyle = ground;
      context.fillRect(0, 0, canvas.width, canvas.height);
      context.drawImage(surround, 0, 0);
      context.save();
      context.translate(poster.corner.x, poster.corner.y);
      context.beginPath();
      context.rect(0, 0, width, height);
      context.clip();
      const view = this.#camera.project(staged.areas, width, height);
      this.#paintWith(new CanvasPen(context), view, staged);
      context.restore();
      yield canvas;
    }
  }

  #zoom(factor: number, x?: number, y?: number): void {
    if (this.#view) this.#camera.zoom(this.#view, factor, x, y);
    this.#paint();
  }

  #pan(right: number, down: number): void {
    if (this.#view) this.#camera.pan(this.#view, right, down);
    this.#paint();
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
      this.#pan(event.movementX, event.movementY);
    });
    canvas.addEventListener("click", (event) => {
      if (moved <= SLACK) this.#pick(event.offsetX, event.offsetY);
    });
    canvas.addEventListener("wheel", (event) => {
      if (!event.ctrlKey && !event.metaKey && !this.#figure.isFilled) return;
      event.preventDefault();
      this.#zoom(Math.exp(-event.deltaY / 200), event.offsetX, event.offsetY);
    });
  }

  #followKeys(): void {
    this.#canvas.addEventListener("keydown", (event) => {
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
      const move = { a: [1, 0], d: [-1, 0], w: [0, 1], s: [0, -1] }[event.key];
      const turn = { n: 1, p: -1 }[event.key];
      if (factor) this.#zoom(factor);
      else if (move) this.#pan((move[0] ?? 0) * PAN_BY_KEY, (move[1] ?? 0) * PAN_BY_KEY);
      else if (turn) this.#selectNext(turn);
      else if (event.key === "Escape" && this.selected !== undefined) this.#select(undefined);
      else return;
      event.preventDefault();
    });
  }

  /** Selects the nearest object. Clicking again goes through those that lie on one another. */
  #pick(x: number, y: number): void {
    const distance = (sprite: Sprite) => Math.hypot(sprite.x - x, sprite.y - y);
    const isHit = (sprite: Sprite) =>
      Math.abs(sprite.x - x) <= sprite.width / 2 + SLACK &&
      Math.abs(sprite.y - y) <= sprite.height / 2 + SLACK;
    const hits = this.#sprites.filter(isHit).reverse();
    hits.sort((one, other) => distance(one) - distance(other));
    const present = hits.findIndex(({ member }) => member.id === this.selected);
    this.#select(hits[(present + 1) % hits.length]?.member.id);
  }

  #selectNext(turn: number): void {
    const ids = this.#sprites.map(({ member }) => member.id).sort((one, other) => one - other);
    const present = ids.indexOf(this.selected ?? -1);
    this.#select(ids.at((present < 0 ? Math.min(0, turn) : present + turn) % ids.length));
  }

  /** Takes `sheep#12` or `12`. */
  #find(text: string): void {
    const digits = /\d+$/.exec(text.trim())?.[0];
    this.#select(digits ? Number(digits) : undefined);
  }

  #locate(id: number): Found | undefined {
    for (const group of this.#staged?.scene.groups ?? []) {
      const member = group.members.find((candidate) => candidate.id === id);
      if (member) return { group, member };
    }
    return undefined;
  }

  #select(id: number | undefined): void {
    const sprite = this.#sprites.find(({ member }) => member.id === id);
    if (sprite && this.#view) {
      if (!isInSight(sprite, this.#view)) this.#camera.lookAt(sprite.member.x, sprite.member.y);
      this.#inspector.root.classList.toggle("leftward", sprite.x > this.#view.width / 2);
    }
    this.selected = id;
    this.#inspector.root.hidden = id === undefined;
    this.#paint();
    this.#onSelect();
  }
}

function hasContent({ objects, cells, fields }: Frame): boolean {
  return objects !== "" || cells !== "" || fields !== undefined;
}

/** Whether all objects stand on one spot for the whole run, as in a model that has no space. */
function isSpaceless(frame: Frame, frames: readonly AtStep<Frame>[]): boolean {
  if (frame.cells || frame.fields || (!frame.networks && (frame.bounds || frame.grid)))
    return false;
  const spots = frames.flatMap(({ value }) => (value.objects ? [value.lattice] : []));
  const { right: x = 0, bottom: y = 0 } = spots[0] ?? {};
  return spots.every(
    ({ left, top, right, bottom, unit }) =>
      right === x && bottom === y && right - left <= unit && bottom - top <= unit,
  );
}

function shapeOf({ home }: Areas): number {
  return Math.max(0.5, Math.min(6, (home.right - home.left) / (home.bottom - home.top)));
}
