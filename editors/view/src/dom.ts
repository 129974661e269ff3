/** Builds elements. Strings always become text nodes, so nothing from a model is read as markup. */

export type Child = Node | string;
type Attributes = Record<string, string | number>;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = "",
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

const ICONS = {
  first: "M3 3h2v10H3zM13 3v10L6 8z",
  back: "M10.5 3 5.5 8l5 5 1.2-1.2L7.9 8l3.8-3.8z",
  play: "M5 2.5v11L13.5 8z",
  pause: "M4 3h3v10H4zM9 3h3v10H9z",
  forward: "M5.5 3l5 5-5 5-1.2-1.2L8.1 8 4.3 4.2z",
  last: "M11 3h2v10h-2zM3 3v10l7-5z",
  stop: "M4 4h8v8H4z",
  zoomIn: "M7.25 3h1.5v4.25H13v1.5H8.75V13h-1.5V8.75H3v-1.5h4.25z",
  zoomOut: "M3 7.25h10v1.5H3z",
  fit: "M3 3h4v1.5H4.5V7H3zM9 3h4v4h-1.5V4.5H9zM3 9h1.5v2.5H7V13H3zM11.5 9H13v4H9v-1.5h2.5z",
  save: "M7.25 2.5h1.5v5.4l2-2 1 1.1L8 10.7 4.25 7l1-1.1 2 2zM3 12h10v1.5H3z",
  fill: "M9 2.5h4.5V7H12V5L9.5 7.5l-1-1L11 4H9zM2.5 9H4v2l2.5-2.5 1 1L5 12h2v1.5H2.5z",
  restart:
    "M8 2.5a5.5 5.5 0 1 1-5.5 5.5H4a4 4 0 1 0 1.3-3L7 6.5H2.5V2l1.7 1.9A5.5 5.5 0 0 1 8 2.5z",
  close: "M4.5 3.5 8 7l3.5-3.5 1 1L9 8l3.5 3.5-1 1L8 9l-3.5 3.5-1-1L7 8 3.5 4.5z",
};

export function iconButton(
  icon: keyof typeof ICONS,
  label: string,
  onClick: () => void,
): HTMLButtonElement {
  const button = element("button", "icon");
  setIcon(button, icon, label);
  button.addEventListener("click", onClick);
  return button;
}

export function setIcon(button: HTMLElement, icon: keyof typeof ICONS, label: string): void {
  if (button.title === label) return;
  button.replaceChildren(
    svg("svg", { viewBox: "0 0 16 16", "aria-hidden": "true" }, svg("path", { d: ICONS[icon] })),
  );
  button.title = button.ariaLabel = label;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element("button", "text", label);
  made.addEventListener("click", onClick);
  return made;
}

export type Choice = readonly [value: string, text: string];

export function select(
  label: string,
  choices: readonly Choice[],
  onChange: (value: string) => void,
): HTMLSelectElement {
  const made = element("select");
  made.ariaLabel = made.title = label;
  setChoices(made, choices);
  made.addEventListener("change", () => {
    onChange(made.value);
  });
  return made;
}

/** Keeps what the user has chosen, if it is still on offer. */
export function setChoices(list: HTMLSelectElement, choices: readonly Choice[]): void {
  const offered = Array.from(list.options, ({ value, text }) => [value, text]);
  if (JSON.stringify(offered) === JSON.stringify(choices)) return;
  const chosen = list.value;
  list.replaceChildren(
    ...choices.map(([value, text]) => new Option(text, value, false, value === chosen)),
  );
}

export function searchBox(label: string, onInput: (text: string) => void): HTMLInputElement {
  const made = element("input");
  made.type = "search";
  made.ariaLabel = made.placeholder = label;
  made.addEventListener("input", () => {
    onInput(made.value);
  });
  return made;
}

export function table(header: string[], rows: Child[][]): HTMLElement {
  const row = (tag: "th" | "td", cells: Child[]) =>
    element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  return element("table", "", row("th", header), ...rows.map((cells) => row("td", cells)));
}

/** Makes `children` those of `parent`. It leaves them alone if they already are, so the focus stays. */
export function setChildren(parent: Element, children: Element[]): void {
  const present = parent.children;
  if (present.length === children.length && children.every((child, at) => child === present[at])) {
    return;
  }
  parent.replaceChildren(...children);
}

/** A table of names and values. */
export function facts(rows: (readonly [name: string, value: Child])[]): HTMLElement {
  const cells = rows.map(([name, value]) =>
    element("div", "", element("dt", "", name), element("dd", "", value)),
  );
  return element("dl", "facts", ...cells);
}

/** Leaves an equal text alone, so that the user's selection stays. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}
