/** A parse's picture, which may be fitted to the page. It is an image, in which nothing can run. */

import type { Parse, Picture } from "../../src/index.js";
import { checkbox, html } from "../dom.js";

/** Until the reader chooses, a picture is fitted only if it keeps this much of its size. Below that it cannot be read. */
const LEAST_SCALE = 0.5;

/** It lasts from one sentence to the next. */
let chosenFit: boolean | undefined;

export class Figure {
  readonly #image = html("img", { decoding: "sync" });
  readonly element = html("div", { className: "picture scroller fits", tabIndex: 0 }, this.#image);
  readonly control = checkbox("fit", "Fit to width", true, (fits) => {
    chosenFit = fits;
    this.#fit(fits);
  });

  constructor() {
    // Once, so that the size stays as the reader steps through the parses.
    const isLegible = (): boolean => this.element.clientWidth >= LEAST_SCALE * this.#image.naturalWidth;
    this.#image.addEventListener("load", () => this.#fit(chosenFit ?? isLegible()), { once: true });
  }

  show({ svg }: Picture, { tree, types }: Parse): void {
    this.#image.src = `data:image/svg+xml,${encodeURIComponent(svg)}`;
    this.#image.alt = tree ?? `A diagram with the types ${types?.join(", ")}`;
  }

  #fit(fits: boolean): void {
    this.element.classList.toggle("fits", fits);
    for (const box of this.control.getElementsByTagName("input")) box.checked = fits;
  }
}
