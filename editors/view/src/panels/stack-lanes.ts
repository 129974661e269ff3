/** Turns the changes of tasks and percepts into rows of bars, each of which lasts from one to the next. */

import type { LaneChange, Numbered, Place, RuleCall } from "../format.ts";

export interface Bar {
  from: number;
  /** Infinity while it lasts. */
  to: number;
  label: string;
  detail: string;
  /** The procedure whose colour it has. Actions and percepts have none. */
  procedure: string | null;
  rule: number | null;
  place: Place | null;
}

export interface Row {
  name: string;
  kind: "call" | "actions" | "percept";
  /** In the order of time. */
  bars: Bar[];
}

/** A task, with a row for each depth of its stack and one for its actions, or a percept. */
export interface Lane {
  name: string;
  calls: Row[];
  terms: Row;
  changes: LaneChange[];
}

/** `gap` holds the indices of the changes that were left out. No bar is drawn across it. */
export function lanesOf(
  changes: readonly Numbered<LaneChange>[],
  gap: readonly [number, number],
): Lane[] {
  const lanes = new Map<string, Lane>();
  const hasSeveralAgents = new Set(changes.map(({ value }) => value.agent)).size > 1;
  for (const { index, value } of changes) {
    if (value.lane !== null) {
      const name = hasSeveralAgents ? `${value.agent}: ${value.lane}` : value.lane;
      const key = `${String(value.calls === null)} ${name}`;
      const terms: Row = value.calls
        ? { name: "does", kind: "actions", bars: [] }
        : { name, kind: "percept", bars: [] };
      const lane = lanes.get(key) ?? { name, calls: [], terms, changes: [] };
      lanes.set(key, lane);
      apply(lane, value);
    }
    if (index + 1 === gap[0] && gap[0] < gap[1]) {
      for (const row of [...lanes.values()].flatMap(rowsOf)) end(row, value.time);
    }
  }
  const isTask = (lane: Lane) => Number(lane.terms.kind === "actions");
  return [...lanes.values()].sort((one, other) => isTask(other) - isTask(one));
}

export function rowsOf(lane: Lane): Row[] {
  return [...lane.calls, lane.terms];
}

export function ruleName({ rule }: RuleCall): string {
  return rule === null ? "waits" : `rule ${rule}`;
}

function apply(lane: Lane, change: LaneChange): void {
  const { time, terms } = change;
  const calls = change.calls ?? [];
  lane.changes.push(change);
  while (lane.calls.length < calls.length) {
    lane.calls.push({ name: lane.calls.length === 0 ? lane.name : "", kind: "call", bars: [] });
  }
  lane.calls.forEach((row, depth) => {
    const call = calls[depth];
    const open = lasting(row);
    if (call && !call.fired && open?.rule === call.rule && open.label === labelOf(call)) return;
    end(row, time);
    if (!call) return;
    const { rule, place } = call;
    const [label, procedure] = [labelOf(call), call.call.replace(/\(.*/s, "")];
    const detail = `${call.call}, ${ruleName(call)}\n${call.text}`;
    row.bars.push({ from: time, to: Infinity, label, detail, procedure, rule, place });
  });
  // A percept's row is named after it, so its bars need only the arguments.
  const shown = change.calls ? terms : terms.map((term) => term.replace(/^[^(]*\((.*)\)$/s, "$1"));
  const label = shown.join(change.calls ? ", " : " | ");
  if (terms.length > 0 && lasting(lane.terms)?.label === label) return;
  end(lane.terms, time);
  if (terms.length === 0) return;
  const plain = { procedure: null, rule: null, place: null };
  lane.terms.bars.push({ from: time, to: Infinity, label, detail: terms.join("\n"), ...plain });
}

function labelOf(call: RuleCall): string {
  return `${call.call} · ${call.rule ?? "waits"}`;
}

function lasting({ bars }: Row): Bar | undefined {
  const last = bars.at(-1);
  return last?.to === Infinity ? last : undefined;
}

function end(row: Row, time: number): void {
  const open = lasting(row);
  if (open) open.to = time;
}
