/** Unpacks what `server/record/src/view/frame.rs` packs. */

import type { AtStep, Details, Field, Frame, Network, Shared, Variables } from "../format.ts";
import type { Thinned } from "../recording.ts";

export interface Scene {
  step: number;
  frame: Frame;
  /** Large shapes come first, so that they do not hide small ones. */
  groups: Group[];
  cells: CellRun[];
  /** Each with a level for each kept cell, row by row. */
  fields: [Field, Uint8Array][];
  /** Each with the ids of both ends of its links, one after the other. */
  networks: [Network, number[]][];
  size: number;
}

/** A field's cell is 0 for NaN, and else 1 for its lowest value up to this for its highest. */
export const TOP_LEVEL = 254;
const REPEAT = 255;

/** The objects that look alike. */
export interface Group {
  class: number;
  round: boolean;
  filled: boolean;
  /** As `0xRRGGBB`; undefined leaves it to the view. */
  color: number | undefined;
  width: number;
  height: number;
  members: Member[];
}

export interface Member {
  id: number;
  /** Its position among the frame's objects. */
  index: number;
  x: number;
  y: number;
  /** In radians. */
  heading: number | undefined;
}

export interface CellRun {
  row: number;
  column: number;
  length: number;
  color: number;
}

export interface Described {
  name: string;
  variables: [name: string, value: string][];
}

export function unpack({ step, value: frame }: AtStep<Frame>, frames: Thinned<Frame>): Scene {
  const groups = unpackObjects(frame);
  const shared = (own: Shared, of: (other: Frame) => Shared | undefined) => {
    let data: Shared | undefined = own;
    for (let at = BigInt(step); data === null && at > 0;) {
      at &= at - 1n;
      const other = frames.kept(Number(at));
      data = other && of(other);
    }
    return data ?? "";
  };
  return {
    step,
    frame,
    groups,
    cells: unpackCells(frame),
    fields: (frame.fields ?? []).map((field, at) => [
      field,
      unpackField(
        field,
        shared(field.data, (other) => other.fields?.[at]?.data),
      ),
    ]),
    networks: (frame.networks ?? []).map((network, at) => [
      network,
      unpackLinks(shared(network.data, (other) => other.networks?.[at]?.data)),
    ]),
    size: groups.reduce((sum, group) => sum + group.members.length, 0),
  };
}

/** The name and variables of the object at `index`, if they were recorded. */
export function details({ details, layouts }: Details, index: number): Described | undefined {
  const line = details.split("\n", index + 1)[index];
  if (!line) return undefined;
  const [name = "", layout, ...values] = line.split("\t");
  const names = layouts[Number(layout)] ?? [];
  return { name, variables: names.map((variable, at) => [variable, values[at] ?? ""]) };
}

export function variablesOf(variables: Variables, wanted: number): Described | undefined {
  const reader = new Reader(variables.ids);
  for (let [index, id] = [0, 0]; !reader.isAtEnd(); index++) {
    id += reader.signed();
    if (id === wanted) return details(variables, index);
  }
  return undefined;
}

/** The numbers of kept cells across and down. */
export function keptCells({ width, height, stride }: Field): [columns: number, rows: number] {
  return [Math.ceil(width / stride), Math.ceil(height / stride)];
}

/** How far apart the values of two neighbouring levels are. */
export function levelWidth({ low, high, isExact }: Field): number {
  return isExact ? 1 : (high - low) / (TOP_LEVEL - 1);
}

export function valueOfLevel(field: Field, level: number): number | null {
  return level === 0 ? null : field.low + (level - 1) * levelWidth(field);
}

function unpackObjects({ objects, lattice, headings = "" }: Frame): Group[] {
  const [reader, turns] = [new Reader(objects), atob(headings)];
  const groups: Group[] = [];
  for (let [index, id] = [0, 0]; !reader.isAtEnd(); index++) {
    id += reader.signed();
    const x = lattice.left + reader.number() * lattice.unit;
    const y = lattice.top + reader.number() * lattice.unit;
    const turn = turns.charCodeAt(index);
    const heading = turn > 0 ? ((turn - 1) / 240) * 2 * Math.PI : undefined;
    (groups[reader.number()] ??= readStyle(reader)).members.push({ id, index, x, y, heading });
  }
  return groups.sort((one, other) => other.width * other.height - one.width * one.height);
}

function unpackField(field: Field, data: string): Uint8Array {
  const [columns, rows] = keptCells(field);
  const [levels, reader] = [new Uint8Array(columns * rows), new Reader(data)];
  for (let at = 0; !reader.isAtEnd();) {
    const byte = reader.byte();
    if (byte === REPEAT) levels.fill(levels[at - 1] ?? 0, at, (at += reader.number()));
    else levels[at++] = byte;
  }
  return levels;
}

function unpackLinks(data: string): number[] {
  const reader = new Reader(data);
  const ends: number[] = [];
  for (let from = 0; !reader.isAtEnd();) {
    from += reader.signed();
    ends.push(from, from + reader.signed());
  }
  return ends;
}

function readStyle(reader: Reader): Group {
  const [objectClass, shape, color] = [reader.number(), reader.number(), reader.number()];
  return {
    class: objectClass,
    round: (shape & 1) !== 0,
    filled: (shape & 2) !== 0,
    color: color === 0 ? undefined : color - 1,
    width: reader.length(),
    height: reader.length(),
    members: [],
  };
}

function unpackCells(frame: Frame): CellRun[] {
  const reader = new Reader(frame.cells);
  const runs: CellRun[] = [];
  const colors: number[] = [];
  for (let [row, column] = [0, 0]; !reader.isAtEnd();) {
    row += reader.signed();
    column += reader.signed();
    const length = reader.number();
    runs.push({ row, column, length, color: (colors[reader.number()] ??= reader.number()) });
  }
  return runs;
}

const scratch = new DataView(new ArrayBuffer(4));

class Reader {
  readonly #bytes: string;
  #at = 0;

  constructor(base64: string) {
    this.#bytes = atob(base64);
  }

  isAtEnd(): boolean {
    return this.#at >= this.#bytes.length;
  }

  byte(): number {
    return this.#bytes.charCodeAt(this.#at++);
  }

  number(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if ((byte & 0x80) === 0) return value;
    }
  }

  signed(): number {
    const value = this.number();
    return value % 2 === 0 ? value / 2 : (1 - value) / 2;
  }

  /** A width or height, which is stored as the bits of a 32-bit float. */
  length(): number {
    scratch.setUint32(0, this.number());
    const length = Math.abs(scratch.getFloat32(0));
    return Number.isFinite(length) ? length : 0;
  }
}
