/** A scene in words and numbers: its legend, what it leaves out, and its data as a table. */

import type { Key } from "../draw/legend.ts";
import type { Cell, Field } from "../format.ts";
import { channels } from "../theme.ts";
import { amount, count, joined, numberText, roughText } from "../words.ts";
import { details, keptCells, levelWidth, type Scene, valueOfLevel } from "./frame.ts";
import { groupColor, networkColor, shade } from "./painter.ts";

export function legendOf({ frame, groups, fields, networks }: Scene): Key[] {
  const commonest = groups.toSorted((one, other) => other.members.length - one.members.length);
  const classes = frame.classes.map((name, index): Key => {
    const own = commonest.filter((group) => group.class === index);
    const colors = [...new Set(own.map(groupColor))].slice(0, 4).sort();
    const key = { name, color: colors[0] ?? "gray", value: count(frame.counts[index] ?? 0) };
    return colors.length > 1 ? { ...key, ramp: colors } : key;
  });
  const links = networks.map(([{ name, count: links }], index) => {
    return { name, color: networkColor(index, 0.7), dash: "", value: amount(links, "link") };
  });
  return [...classes, ...fields.flatMap(([field]) => fieldKeys(field)), ...links];
}

function fieldKeys(field: Field): Key[] {
  const { name, low, high, labels } = field;
  const color = (strength: number) => `rgb(${channels(field.color).join(" ")} / ${strength})`;
  const isRound = (value: number) => Number.isInteger(value) || high === low;
  const text = (value: number) =>
    labels[value] ?? (isRound(value) ? numberText(value) : roughText(value, (high - low) / 2000));
  if (labels.length <= 2) {
    const ramp = Array.from({ length: 8 }, (_, at) =>
      color(high > low ? at / 7 : shade(field, low)),
    );
    const value = high > low ? `${text(low)} to ${text(high)}` : text(low);
    return [{ name, color: color(1), ramp, value }];
  }
  const named = labels.map((label, value) => {
    return { name: `${name} ${label}`, color: color(shade(field, value)), isFixed: true };
  });
  return [{ name, color: color(1), ramp: [color(0.3), color(1)] }, ...named];
}

export function omissionsOf({ frame, size, fields, networks }: Scene): string {
  const total = frame.counts.reduce((sum, objects) => sum + objects, 0);
  return joined(
    size < total && `${count(size)} of ${amount(total, "object")} are drawn`,
    frame.cellsLeftOut > 0 && `${amount(frame.cellsLeftOut, "cell")} left out`,
    ...fields.map(([{ name, stride }]) => stride > 1 && `one cell in ${stride ** 2} of ${name}`),
    ...networks.map(
      ([{ name, count: links }, ends]) =>
        ends.length / 2 < links && `${count(ends.length / 2)} links of ${name} are drawn`,
    ),
  );
}

/** A row for each object, link and cell. `within` is how far a position or value may be off. */
export function tableOf(scene: Scene, hasPlaces: boolean): Cell[][] {
  const { frame, step } = scene;
  const rows: Cell[][] = [["step", "kind", "name", "id", "to", "x", "y", "value", "within"]];
  const within = frame.lattice.isExact ? 0 : frame.lattice.unit / 2;
  const named = Math.min(frame.details.split("\n").length - 1, scene.size);
  for (const group of scene.groups) {
    for (const { id, index, x, y } of group.members) {
      const name = index < named ? (details(frame, index)?.name ?? null) : null;
      const place = hasPlaces ? [x, y, name, within] : [null, null, name, null];
      rows.push([step, "object", frame.classes[group.class] ?? "", id, null, ...place]);
    }
  }
  for (const [{ name }, ends] of scene.networks) {
    for (let at = 0; at < ends.length; at += 2) {
      rows.push([step, "link", name, ends[at] ?? 0, ends[at + 1] ?? 0, null, null, null, null]);
    }
  }
  for (const [field, levels] of scene.fields) {
    const [columns] = keptCells(field);
    const off = field.isExact ? 0 : levelWidth(field) / 2;
    levels.forEach((level, at) => {
      const [x, y] = [(at % columns) * field.stride, Math.floor(at / columns) * field.stride];
      const value = valueOfLevel(field, level);
      rows.push([
        step,
        "field",
        field.name,
        null,
        null,
        x,
        y,
        field.labels[value ?? -1] ?? value,
        off,
      ]);
    });
  }
  for (const { row, column, length, color } of scene.cells) {
    const text = `#${color.toString(16).padStart(6, "0")}`;
    for (let at = 0; at < length; at++) {
      rows.push([step, "cell", null, null, null, column + at, row, text, 0]);
    }
  }
  return rows;
}
