/** The results of a sweep, as `server/sweep` writes them into its report. */

export interface Report {
  /** The name of the model's main file. */
  model: string;
  /** How many runs of what length there were. */
  summary: string;
  /** Each parameter that was varied or set, with its values as they were given. */
  settings: [name: string, values: string][];
  seeds: number;
  /** The results are those of `verify --vary`: one value at each point, and no runs. */
  isVerification?: boolean;
  /** Whether the points are all combinations of the parameters' values. */
  isGrid: boolean;
  parameters: Parameter[];
  /** The points that the figures show. Each has the position of its value for each parameter. */
  points: number[][];
  /** How many points there are, shown or not. */
  pointCount: number;
  results: Result[];
  resultsLeftOut: number;
  failures: Failures | null;
  files: [name: string, text: string][];
}

export interface Parameter {
  name: string;
  /** Those that the points have. */
  values: string[];
}

export interface Result {
  name: string;
  /** If the result is a symbol or a text, the value whose share of the runs this is. */
  share: string | null;
  /** Over all finished runs. */
  overall: { count: number; mean: number | null; least: number | null; most: number | null };
  /** For each of the report's points. It is empty if the result never varies. */
  points: Mean[];
}

/** The number of runs that have a value, their mean, and the ends of its 95% interval. */
export type Mean = [count: number, mean: number | null, low: number | null, high: number | null];

export interface Failures {
  /** As in `2 runs failed`. */
  heading: string;
  groups: {
    message: string;
    count: number;
    firstRun: number;
    /** As in `rate = 3`, for each parameter that does not fail so at all of its values. */
    where: string[];
  }[];
  /** The runs whose messages are in none of the groups. */
  others: number;
}
