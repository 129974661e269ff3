/** The updates that the recorder in `server/record/src/view.rs` writes. */

export const VERSION = 1;

export interface Update {
  version: number;
  /** Only in the first update of a run. */
  model: Model | null;
  steps: number;
  /** Those that are new. */
  columns: string[];
  rows: ThinnedUpdate<Row>;
  frames: ThinnedUpdate<Frame>;
  output: EndsUpdate<Line>;
  messages: EndsUpdate<Message>;
  faults: EndsUpdate<Fault>;
  ending: Ending | null;
  /** The step at which a debugger stands. */
  cursor: number | null;
}

export interface Model {
  /** Paths from the folder of the main file, which is the first. */
  sources: string[];
  unit: string;
  /** Null if only a state chart is shown. */
  run: { seed: string; set: string[] } | null;
  charts: Chart[];
  curves: Curve[];
}

/** From 0, and in UTF-16 units. */
export interface Place {
  source: number;
  line: number;
  column: number;
}

export interface Chart {
  class: string;
  states: State[];
  transitions: Transition[];
}

export interface State {
  name: string;
  kind: "entry" | "activity" | "exit";
  place: Place | null;
}

export interface Transition {
  from: number;
  to: number;
  condition: string | null;
  place: Place | null;
}

export interface Curve {
  title: string;
  steps: number[];
  lines: [name: string, values: (number | null)[]][];
}

export interface AtStep<T> {
  step: number;
  value: T;
}

export interface ThinnedUpdate<T> {
  /** Only the steps that this divides are still kept. */
  stride: number;
  added: AtStep<T>[];
  /** The present or last state, whether its step is kept or not. Null leaves the one before. */
  shown: AtStep<T> | null;
}

export interface Numbered<T> {
  index: number;
  value: T;
}

export interface EndsUpdate<T> {
  gap: [from: number, upTo: number];
  /** An entry takes the place of one with the same index. */
  added: Numbered<T>[];
}

export type Cell = number | boolean | string | null;
export type Row = Cell[];

export interface Bounds {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

export interface Frame {
  bounds: Bounds | null;
  grid: boolean;
  classes: string[];
  counts: number[];
  occupancy: number[][];
  lattice: Bounds & { unit: number };
  objects: string;
  cells: string;
  cellsLeftOut: number;
  layouts: string[][];
  details: string;
}

export interface Line {
  step: number;
  /** How many messages were sent before it. */
  messages: number;
  text: string;
}

export interface Message {
  step: number;
  from: string;
  to: string;
  label: string;
  detail: string;
  time: number | null;
  place: Place | null;
}

export interface Fault {
  message: string;
  notes: string[];
  place: Place | null;
  source: string | null;
}

export interface Ending {
  status: "finished" | "failed" | "stopped";
  reason: string;
  remarks: string[];
}

/** What the page asks of the editor that shows it. The first two are answered by one update. */
export type Request =
  | { kind: "everything" }
  | { kind: "more" }
  | { kind: "stop" }
  | { kind: "reveal"; place: Place; path: string };
