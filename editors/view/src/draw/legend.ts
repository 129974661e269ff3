/** The legend of a figure. Names are never cut, since the part that is cut may be all that differs. */

import { element, setChildren, setText, svg } from "../dom.ts";

export interface Key {
  name: string;
  color: string;
  /** A line with this dash pattern, which may be empty. By default the mark is a dot. */
  dash?: string;
  /** A bar that goes through these colours. */
  ramp?: string[];
  value?: string;
  /** Whether it only explains a mark, and hides nothing. */
  isFixed?: boolean;
}

interface Entry {
  root: HTMLElement;
  value: HTMLElement;
  look: string;
}

export class Legend {
  readonly root = element("div", "legend");
  /** The names of the keys that the user has switched off. */
  readonly hidden = new Set<string>();
  /** Called with the name of the key that has the pointer or the focus, and then with nothing. */
  onPoint: (name?: string) => void = () => undefined;
  readonly #onToggle: () => void;
  #keys: Key[] = [];
  #entries = new Map<string, Entry>();

  constructor(onToggle: () => void) {
    this.#onToggle = onToggle;
  }

  get shown(): Key[] {
    return this.#keys.filter(({ name }) => !this.hidden.has(name));
  }

  set(keys: Key[]): void {
    const old = this.#entries;
    this.#keys = keys;
    this.#entries = new Map();
    for (const key of keys) {
      const entry = old.get(key.name) ?? this.#add(key);
      const look = JSON.stringify([key.color, key.dash, key.ramp]);
      if (look !== entry.look) entry.root.firstElementChild?.replaceWith(markOf(key));
      entry.look = look;
      setText(entry.value, key.value ?? "");
      // It only grows, so that changing numbers do not shake the legend.
      const width = Math.max(parseFloat(entry.value.style.minWidth) || 0, key.value?.length ?? 0);
      if (!key.ramp) entry.value.style.minWidth = `${width}ch`;
      this.#entries.set(key.name, entry);
    }
    setChildren(
      this.root,
      Array.from(this.#entries.values(), ({ root }) => root),
    );
  }

  #add({ name, isFixed }: Key): Entry {
    const value = element("b");
    const parts = [element("i"), element("span", "name", name), value];
    if (isFixed) return { root: element("span", "key", ...parts), value, look: "" };
    const root = element("button", "key", ...parts);
    root.ariaPressed = String(!this.hidden.has(name));
    root.title = `Hide or show ${name}`;
    root.addEventListener("click", () => {
      if (!this.hidden.delete(name)) this.hidden.add(name);
      root.ariaPressed = String(!this.hidden.has(name));
      this.#onToggle();
    });
    const events = { pointerenter: name, focus: name, pointerleave: undefined, blur: undefined };
    for (const [type, pointed] of Object.entries(events)) {
      root.addEventListener(type, () => {
        this.onPoint(pointed);
      });
    }
    return { root, value, look: "" };
  }
}

const MARK_HEIGHT = 10;
const RAMP_STEP = 6;

export function markWidth({ dash, ramp }: Key): number {
  if (ramp) return ramp.length * RAMP_STEP;
  return dash === undefined ? MARK_HEIGHT : 18;
}

export function markOf(key: Key): SVGSVGElement {
  const [width, height] = [markWidth(key), MARK_HEIGHT];
  const mark = svg("svg", { class: "mark", width, height, "aria-hidden": "true" });
  if (key.ramp) {
    key.ramp.forEach((color, at) => {
      const part = svg("rect", { x: at * RAMP_STEP, width: RAMP_STEP, height });
      mark.appendChild(part).style.fill = color;
    });
  } else if (key.dash === undefined) {
    mark.appendChild(svg("circle", { cx: 5, cy: 5, r: 4.5 })).style.fill = key.color;
  } else {
    const line = svg("path", { d: `M0 5h${width}`, "stroke-dasharray": key.dash || "none" });
    mark.appendChild(line).style.stroke = key.color;
  }
  return mark;
}
