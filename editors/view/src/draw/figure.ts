/** A card with a picture and a legend, which can be saved. Every plot, map and diagram is one. */

import { button, type Child, element, iconButton } from "../dom.ts";
import type { Cell } from "../format.ts";
import { saveFile } from "../host.ts";
import { joined } from "../words.ts";
import { Card } from "./card.ts";
import { csv, type Poster, png, poster, svgFile } from "./export.ts";
import { Legend } from "./legend.ts";

export interface Drawing {
  /** A fresh picture with `width` and `height`. The card's style rules apply to it. */
  picture(format: "svg" | "png"): SVGSVGElement;
  /** The data behind it, with a header row. */
  table(): Cell[][];
  /** Draws it again, after the user has switched a key of the legend. */
  redraw?(): void;
}

/** What a saved picture says of where it comes from: the model and the run's settings. */
export const origin = { model: "", settings: "" };

export class Figure extends Card {
  readonly legend: Legend;
  /** The moment that the picture or its legend shows, for a saved picture. */
  moment = "";
  readonly #menu = element("div", "menu");
  readonly #progress = element("p", "hint");

  constructor(className: string, title: string, drawing: Drawing, ...content: Child[]) {
    const legend = new Legend(() => drawing.redraw?.());
    super(className, title, ...content, legend.root);
    this.legend = legend;
    this.#progress.role = "status";
    this.root.append(this.#progress);
    this.tools.prepend(this.#saveButton());
    this.offer("SVG", "svg", () => svgFile(this.poster(drawing.picture("svg"))));
    this.offer("PNG", "png", () => png(this.poster(drawing.picture("png"))));
    this.offer("CSV", "csv", () => csv(drawing.table()));
  }

  /** The picture with the title, the legend and the note around it. */
  poster(
    picture: SVGSVGElement,
    { moment, note } = this.#caption,
    keys = this.legend.shown,
  ): Poster {
    return poster(this.root, {
      title: this.title,
      subtitle: joined(origin.model, origin.settings, moment),
      picture,
      keys,
      note,
    });
  }

  get #caption(): { moment: string; note: string } {
    return { moment: this.moment, note: this.note };
  }

  /** Adds a kind of file to the menu. `make` can tell the user how far it has come. */
  offer(
    label: string,
    extension: string,
    make: (tell: (progress: string) => void) => Blob | Promise<Blob>,
  ): void {
    const tell = (text: string) => {
      this.#progress.textContent = text;
    };
    const save = async () => {
      const name = `${origin.model.replace(/\.\w+$/, "")} ${this.title}`;
      const stem = name.replace(/[^\p{L}\p{N}_]+/gu, "-").replace(/^-|-$/g, "");
      item.disabled = true;
      try {
        await saveFile(`${stem.slice(0, 80)}.${extension}`, await make(tell));
        tell("");
      } catch (error) {
        tell(`It cannot be saved: ${error instanceof Error ? error.message : String(error)}`);
      }
      item.disabled = false;
    };
    const item = button(label, () => void save());
    this.#menu.append(item);
  }

  #saveButton(): HTMLElement {
    const open = (isOpen: boolean) => {
      this.#menu.hidden = !isOpen;
      opener.ariaExpanded = String(isOpen);
    };
    const opener = iconButton("save", "Save as…", () => {
      open(opener.ariaExpanded !== "true");
    });
    const holder = element("span", "saver", opener, this.#menu);
    const close = () => {
      opener.focus();
      open(false);
    };
    open(false);
    this.#menu.addEventListener("click", close);
    holder.addEventListener("focusout", ({ relatedTarget }) => {
      if (relatedTarget instanceof Node && !holder.contains(relatedTarget)) open(false);
    });
    holder.addEventListener("keydown", (event) => {
      if (event.key !== "Escape" || this.#menu.hidden) return;
      event.preventDefault();
      close();
    });
    return holder;
  }
}
