/**
 * The updates that the recorder in `server/record` writes. What is marked `?` is missing from
 * the updates of the first release, which the page still reads.
 */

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
  variables?: ThinnedUpdate<Variables>;
  activities?: ThinnedUpdate<Occupancy>;
  histograms?: ThinnedUpdate<Histogram[]>;
  lists?: ThinnedUpdate<MemberList[]>;
  output: EndsUpdate<Line>;
  messages: EndsUpdate<Message>;
  stacks?: EndsUpdate<LaneChange>;
  faults: EndsUpdate<Fault>;
  ending: Ending | null;
  /** The step at which a debugger stands. */
  cursor: number | null;
  /** Only of a run that can be steered. */
  live?: Live | undefined;
  /** The answer to a `look`, in the first update after it. */
  exact?: Exact | null;
  /** Why the model's present text does not run, while an older run is shown. */
  problem?: string | null;
  /** Only from an editor in which the user can choose this. */
  runsOnSave?: boolean;
}

/** The parts of an update that hold something for some of the steps. */
export const THINNED = [
  "rows",
  "frames",
  "variables",
  "activities",
  "histograms",
  "lists",
] as const;

/** The parts of an update that hold the beginning and the end of a sequence. */
export const ENDS = ["output", "messages", "stacks", "faults"] as const;

/** One step, found by running there again. It has an entry for each of `THINNED` but `variables`. */
export type Exact = {
  step: number;
  /** The object that was asked for; `found` is null if it does not exist at this step. */
  object: { id: number; found: ExactObject | null } | null;
} & {
  [Part in Exclude<(typeof THINNED)[number], "variables">]:
    NonNullable<Update[Part]>["added"][number]["value"] | null;
};

export interface ExactObject {
  name: string;
  x: number;
  y: number;
  variables: [name: string, value: string][];
}

export interface Live {
  /** Whether the run can be paused and paced. That of a logic program is one long step. */
  hasSteps: boolean;
  isPaused: boolean;
  /** Whether the run began with a request of the view, and not with the model's text. */
  isSteered: boolean;
  /** Whether the run has ended at its step limit, so that a higher limit would take it further. */
  isAtLimit: boolean;
  /** Steps a second; null is as fast as it goes. */
  pace: number | null;
  settings: LiveSettings;
  parameters: Parameter[];
  /** How many more parameters the model has. */
  parametersLeftOut: number;
  /** The command line that repeats the run. */
  command: string;
  /** The last value that was not taken. `name` is empty if it was no parameter's. */
  refusal: { name: string; value: string; message: string } | null;
  /** What would make the values of `settings.set` the model's own. */
  edits: Edit[];
}

export interface LiveSettings {
  seed: string;
  steps: number | null;
  set: [name: string, value: string][];
  setAt: [step: number, name: string, value: string][];
}

export interface Parameter {
  name: string;
  /** As the model has it; empty if the model computes it. */
  initial: string;
  /** The only values that it takes, if there are few. */
  choices: string[];
  range: [from: number, to: number] | null;
  isWhole: boolean;
  /** Whether it can change during a run. */
  isSteerable: boolean;
}

export interface Edit {
  name: string;
  place: Place;
  path: string;
  old: string;
  text: string;
}

/** What the view asks of a run that can be steered. */
export type Command =
  /** For the whole run. Null gives the model's own value back. */
  | { kind: "set"; name: string; value: string | null }
  /** After a step, or with null after the one under way. */
  | { kind: "change"; name: string; value: string; step: number | null }
  | { kind: "reset" }
  | { kind: "seed"; value: string }
  | { kind: "restart" }
  | { kind: "pause" }
  | { kind: "resume" }
  | { kind: "step" }
  | { kind: "pace"; value: number | null }
  | { kind: "extend"; steps: number }
  | { kind: "look"; step: number; object: number | null }
  | { kind: "stop" };

export interface Model {
  /** Paths from the folder of the main file, which is the first. */
  sources: string[];
  unit: string;
  /** By how much the model's clock, during a step, is behind the number of that step. */
  clockLag?: number;
  /** Null if only a state chart is shown. */
  run: { seed: string; set: string[]; setAt?: string[] } | null;
  charts: Chart[];
  curves: Curve[];
}

/** From 0, and in UTF-16 units. */
export interface Place {
  source: number;
  line: number;
  column: number;
}

/** From `time` on, a task or a percept is in a new state. With no lane, only the clock has moved. */
export interface LaneChange {
  /** The last step that was complete. */
  step: number;
  time: number;
  agent: string;
  lane: string | null;
  /** A task's stack, the root first. A percept has none. */
  calls: RuleCall[] | null;
  /** A task's actions, or a percept's facts. */
  terms: string[];
}

export interface RuleCall {
  call: string;
  /** From 1; null while the call waits for its resources. */
  rule: number | null;
  text: string;
  place: Place | null;
  /** Whether the rule has fired with this change, and not merely continued. */
  fired: boolean;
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
  /** The number of steps that the target allows; null if it is unbounded. */
  bound?: number | null;
  /** For each line, the target's own value; empty if it is not known. */
  results?: number[];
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

/** For each state chart, the number of objects in each state. */
export type Occupancy = number[][];

/** The names and variables of a frame's first objects. */
export interface Details {
  layouts: string[][];
  details: string;
}

export interface Variables extends Details {
  ids: string;
}

export interface Frame extends Details {
  bounds: Bounds | null;
  grid: boolean;
  classes: string[];
  counts: number[];
  occupancy: Occupancy;
  lattice: Bounds & { unit: number; isExact?: boolean };
  /** The area of the objects but those that lie far from the rest, if any do. */
  core?: Bounds;
  objects: string;
  cells: string;
  cellsLeftOut: number;
  fields?: Field[];
  networks?: Network[];
  headings?: string;
}

/** Null stands for the same as in the kept frame whose step is this one's without its lowest bit. */
export type Shared = string | null;

export interface Field {
  name: string;
  color: number;
  width: number;
  height: number;
  /** One cell in so many is kept, across and down. */
  stride: number;
  low: number;
  high: number;
  /** Whether the kept values are whole numbers, and not rounded. */
  isExact: boolean;
  labels: string[];
  data: Shared;
}

export interface Network {
  name: string;
  directed: boolean;
  /** The number of links, drawn or not. */
  count: number;
  data: Shared;
}

export interface Histogram {
  name: string;
  /** Bin `i` holds the values from `(first + i) * width` up to the next bin's. */
  first: number;
  width: number;
  isWhole: boolean;
  counts: number[];
  /** How many values are NaN or infinite. */
  leftOut: number;
}

export interface MemberList {
  name: string;
  attributes: string[];
  members: [id: number, name: string, values: Row][];
  leftOut: number;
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
  conversation?: string;
  /** What is wrong with the message under its protocol. */
  mark?: { kind: "violation" | "unanswered"; text: string };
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

/** What the page asks of the editor or server that shows it. The first two are answered by one update. */
export type Request =
  | { kind: "everything" }
  | { kind: "more" }
  | { kind: "stop" }
  | { kind: "steer"; command: Command }
  | { kind: "write" }
  | { kind: "runOnSave"; isOn: boolean }
  | { kind: "save"; name: string; base64: string }
  | { kind: "reveal"; place: Place; path: string };
