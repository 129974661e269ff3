/** A titled section of the page, which can be made to fill it. */

import { type Child, element, iconButton, setIcon, setText } from "../dom.ts";

let filled: Card | undefined;

addEventListener("keydown", (event) => {
  if (event.key === "Escape" && !event.defaultPrevented) filled?.fill(false);
});

export class Card {
  readonly root: HTMLElement;
  /** The buttons beside the title. */
  readonly tools = element("span", "tools");
  readonly #title = element("span", "name");
  readonly #note = element("p", "hint note");
  readonly #fill = iconButton("fill", "Fill the page", () => {
    this.fill(filled !== this);
  });

  constructor(className: string, title: string, ...content: Child[]) {
    this.title = title;
    this.tools.append(this.#fill);
    const heading = element("div", "heading", element("h2", "", this.#title), this.tools);
    this.root = element("section", `card ${className}`, heading, ...content, this.#note);
  }

  get title(): string {
    return this.#title.textContent;
  }

  set title(text: string) {
    setText(this.#title, text);
  }

  /** What is thinned, rounded or left out. It stands under the content, and in a saved picture. */
  get note(): string {
    return this.#note.textContent;
  }

  set note(text: string) {
    setText(this.#note, text);
  }

  get isFilled(): boolean {
    return filled === this;
  }

  fill(fills: boolean): void {
    if (fills) filled?.fill(false);
    filled = fills ? this : undefined;
    this.root.classList.toggle("filled", fills);
    if (fills) setIcon(this.#fill, "close", "Back to all panels");
    else setIcon(this.#fill, "fill", "Fill the page");
    if (!fills) this.root.scrollIntoView({ block: "nearest" });
  }
}
