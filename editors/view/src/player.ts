/** Play, pause, step and the slider. */

import { element, iconButton, setIcon, setText } from "./dom.ts";
import { countWhile, type Recording } from "./recording.ts";
import { type Moment, Timeline } from "./timeline.ts";
import { count } from "./words.ts";

const SPEEDS = [0.25, 0.5, 1, 2, 4, 8];

/** At normal speed a run takes this long, unless that is too slow or too fast to follow. */
const SECONDS_TO_PLAY = 15;
const STOPS_A_SECOND = { least: 3, most: 30 };

export class Player {
  readonly root: HTMLElement;
  readonly #recording: Recording;
  readonly #onMove: () => void;
  readonly #slider = element("input");
  readonly #label = element("output", "position");
  readonly #speed = element("select");
  readonly #playButton = iconButton("play", "Play", () => {
    this.#toggle();
  });
  #timeline: Timeline;
  /** Infinity follows the end of the run. */
  #stop = Infinity;
  /** While playing, the time at which the present stop was due. */
  #playedAt: number | undefined;
  #isTouched = false;
  #wasDebugged = false;

  constructor(recording: Recording, onMove: () => void) {
    this.#recording = recording;
    this.#onMove = onMove;
    this.#timeline = new Timeline(recording);
    this.#slider.type = "range";
    this.#slider.ariaLabel = "Position in the run";
    this.#slider.addEventListener("input", () => {
      this.#moveBy(this.#slider.valueAsNumber - this.#index);
    });
    this.#speed.ariaLabel = this.#speed.title = "Speed";
    this.#speed.append(...SPEEDS.map((x) => new Option(`${x}×`, String(x), x === 1, x === 1)));
    const move = (icon: "first" | "back" | "forward" | "last", label: string, stops: number) =>
      iconButton(icon, label, () => {
        this.#moveBy(stops);
      });
    this.#playButton.classList.add("primary");
    this.root = element(
      "nav",
      "player",
      move("first", "Go to the start", -Infinity),
      move("back", "Step back", -1),
      this.#playButton,
      move("forward", "Step forward", 1),
      move("last", "Go to the end", Infinity),
      this.#slider,
      this.#label,
      this.#speed,
    );
    this.root.hidden = true;
  }

  get moment(): Moment {
    return this.#timeline.moment(this.#index);
  }

  get isPlaying(): boolean {
    return this.#playedAt !== undefined;
  }

  get #index(): number {
    return this.#timeline.indexOf(this.#stop);
  }

  get #lastIndex(): number {
    return this.#timeline.lastIndex;
  }

  /** Takes in what the recording has gained. */
  update(): void {
    const { cursor } = this.#recording;
    this.#timeline = new Timeline(this.#recording);
    if (cursor !== null) {
      this.#takeOver();
      this.#stop = this.#timeline.stopOfStep(cursor);
    } else if (this.#wasDebugged) {
      this.#stop = Infinity;
    }
    this.#wasDebugged = cursor !== null;
  }

  /** Goes to the last stop that is not after `stop`. */
  seek(stop: number): void {
    this.#moveBy(this.#timeline.indexOf(stop) - this.#index);
  }

  /** Shows the end of the run, however far that comes. */
  follow(): void {
    this.#moveBy(Infinity);
  }

  /** Plays from the start, unless the user has chosen what to look at. */
  replay(): void {
    if (!this.#isTouched) this.#toggle();
  }

  handleKey(event: KeyboardEvent): void {
    const target = event.target instanceof Element ? event.target : document.body;
    const isTyping = target !== this.#slider && target.closest("input, select");
    if (event.ctrlKey || event.metaKey || event.altKey || event.defaultPrevented || isTyping)
      return;
    const far = event.shiftKey ? 10 : 1;
    const stops = { ArrowLeft: -far, ArrowRight: far, Home: -Infinity, End: Infinity }[event.key];
    if (stops !== undefined) this.#moveBy(stops);
    else if (event.key === " " && !target.closest("button, summary")) this.#toggle();
    else return;
    event.preventDefault();
  }

  /** Moves on if it is playing, and draws itself. */
  draw(now: number): void {
    this.#advance(now);
    const [timeline, { isPlaying }] = [this.#timeline, this];
    // A run that has just started again leaves the player in place, so that the page keeps still.
    if (timeline.lastIndex > 0 || this.#recording.ending) this.root.hidden = timeline.lastIndex < 1;
    this.#slider.max = String(this.#lastIndex);
    this.#slider.value = String(this.#index);
    const position = (stop: number) => `${timeline.unit} ${count(stop)} of ${count(timeline.end)}`;
    setText(this.#label, position(timeline.stop(this.#index)));
    this.#slider.ariaValueText = this.#label.textContent;
    this.#label.style.minWidth = `${position(timeline.end).length * 0.86}ch`;
    setIcon(this.#playButton, isPlaying ? "pause" : "play", isPlaying ? "Pause" : "Play");
    if (isPlaying) this.#onMove();
  }

  #advance(now: number): void {
    if (this.#playedAt === undefined) return;
    const { least, most } = STOPS_A_SECOND;
    const { played } = this.#timeline;
    const pace = Math.min(most, Math.max(least, played.length / SECONDS_TO_PLAY));
    const interval = 1000 / (pace * Number(this.#speed.value));
    // A hidden page gets no frames, and should not leap when it is back.
    this.#playedAt = Math.max(this.#playedAt, now - Math.max(interval, 250));
    const due = Math.max(0, Math.floor((now - this.#playedAt) / interval + 1e-6));
    this.#playedAt += due * interval;
    if (due === 0) return;
    const next = played[countWhile(played, (stop) => stop <= this.#stop) - 1 + due];
    this.#goTo(this.#timeline.indexOf(next ?? Infinity));
    if (this.#stop === Infinity) this.#playedAt = undefined;
  }

  #toggle(): void {
    const wasPlaying = this.#playedAt !== undefined;
    this.#takeOver();
    if (!wasPlaying) {
      if (this.#index >= this.#lastIndex) this.#goTo(0);
      this.#playedAt = performance.now();
    }
    this.#onMove();
  }

  #moveBy(stops: number): void {
    this.#takeOver();
    this.#goTo(this.#index + stops);
    this.#onMove();
  }

  #takeOver(): void {
    this.#isTouched = true;
    this.#playedAt = undefined;
  }

  #goTo(index: number): void {
    this.#stop = index >= this.#lastIndex ? Infinity : this.#timeline.stop(Math.max(0, index));
  }
}
