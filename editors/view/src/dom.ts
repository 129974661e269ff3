/** Builds elements. Strings always become text nodes, so nothing from a model is read as markup. */

type Child = Node | string;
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
  button.replaceChildren(svg("svg", { viewBox: "0 0 16 16" }, svg("path", { d: ICONS[icon] })));
  button.title = button.ariaLabel = label;
}

/** A titled section of the page. */
export function card(className: string, title: Child[], ...content: Child[]): HTMLElement {
  return element("section", `card ${className}`, element("h2", "", ...title), ...content);
}

export function swatch(color: string): HTMLElement {
  const made = element("span", "swatch");
  made.style.background = color;
  return made;
}

/** An entry of a legend, which hides and shows what it stands for. */
export function legendKey(
  mark: HTMLElement,
  name: string,
  value: HTMLElement,
  onToggle: (isShown: boolean) => void,
): HTMLElement {
  const key = element("button", "key", mark, element("span", "name", name), value);
  key.ariaPressed = "true";
  key.title = `Hide or show ${name}`;
  key.addEventListener("click", () => {
    const isShown = key.ariaPressed !== "true";
    key.ariaPressed = String(isShown);
    onToggle(isShown);
  });
  return key;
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
