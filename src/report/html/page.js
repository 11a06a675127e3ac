// @ts-check
"use strict";
{
  const ZOOM_STEP = 1.5;
  const LARGEST_SCALE = 3;
  /** The pixels between a word and its types. */
  const GAP = 6;
  const WORD = ".words text";

  /**
   * @template {keyof HTMLElementTagNameMap} Tag
   * @param {Tag} tag
   * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
   * @param {(Node | string)[]} children
   */
  const make = (tag, properties, ...children) => {
    const element = Object.assign(document.createElement(tag), properties);
    element.append(...children);
    return element;
  };

  /** @type {<Found extends Element = HTMLElement>(root: ParentNode, selector: string) => Found[]} */
  const all = (root, selector) => Array.from(root.querySelectorAll(selector));

  /** @type {<Found extends Element = HTMLElement>(inner: EventTarget | null, selector: string) => Found | null} */
  const around = (inner, selector) => (inner instanceof Element ? inner.closest(selector) : null);

  /** @type {(picture: Element) => SVGTextElement[]} */
  const wordsOf = (picture) => all(picture, WORD);

  /** @type {(section: Element) => SVGSVGElement[]} */
  const shownPictures = (section) => all(section, "figure:not([hidden]) svg");

  /** @type {(picture: Element) => number} */
  const naturalWidth = (picture) => Number(picture.getAttribute("width"));

  // Tooltips.

  const tooltip = make("table", { className: "types", id: "word:types", role: "tooltip", hidden: true });
  /** @type {SVGTextElement | null} */
  let described = null;

  /**
   * Shows the types of a word beside it, or with no word hides them.
   * @param {SVGTextElement | null} word
   */
  const showTypes = (word) => {
    described?.removeAttribute("aria-describedby");
    described = word;
    const lines = word?.closest("section")?.querySelector("template")?.content.textContent?.split("\n");
    const line = word && lines?.[Number(word.dataset.word ?? wordsOf(word.ownerSVGElement ?? word).indexOf(word))];
    tooltip.hidden = !line;
    if (!word || !line) return;
    const fields = line.split("\t");
    const others = fields.length % 2 ? fields.pop() : "";
    const rows = make("tbody", {});
    for (let at = 0; at < fields.length; at += 2) {
      const [type = "", percentage] = fields.slice(at, at + 2);
      const className = type === (word.dataset.type ?? fields[0]) ? "current" : "";
      rows.append(make("tr", { className }, make("td", {}, type), make("td", {}, `${percentage}%`)));
    }
    tooltip.replaceChildren(rows);
    if (others) tooltip.append(make("tfoot", {}, make("tr", {}, make("td", { colSpan: 2 }, `and ${others} less likely`))));
    document.body.append(tooltip);
    word.setAttribute("aria-describedby", tooltip.id);
    fitFrame();
    placeTypes();
  };

  /** Above the word they cover no wire. They stay within the window. */
  const placeTypes = () => {
    if (!described || tooltip.hidden) return;
    const word = described.getBoundingClientRect();
    const { clientWidth, clientHeight } = document.documentElement;
    tooltip.style.left = "0";
    const { width, height } = tooltip.getBoundingClientRect();
    const above = word.top - GAP - height;
    const below = Math.min(word.bottom + word.height + 2 * GAP, clientHeight - height);
    tooltip.style.left = `${Math.max(0, Math.min(word.left, clientWidth - width))}px`;
    tooltip.style.top = `${Math.max(0, Math.min(above >= 0 ? above : below, clientHeight - height))}px`;
  };

  /**
   * Makes each wire of a picture an element with a title. Until a reader points, those that look alike are one path.
   * @param {SVGSVGElement} picture
   */
  const nameWires = (picture) => {
    const group = picture.querySelector("[data-ends]");
    const codes = group?.getAttribute("data-ends")?.split(" ").map((code) => code.split(","));
    if (!group || !codes) return;
    group.removeAttribute("data-ends");
    const words = wordsOf(picture).map((word) => word.textContent);
    /** @type {Map<string, number>} */
    const counts = new Map();
    for (const [left, right] of codes) counts.set(`${left} ${right}`, (counts.get(`${left} ${right}`) ?? 0) + 1);
    const runs = all(group, "path");
    const paths = runs.flatMap((run) => (run.getAttribute("d") ?? "").split(/(?=M)/).map((path) => ({ run, path })));
    for (const [at, { run, path }] of paths.entries()) {
      const wire = /** @type {Element} */ (group.appendChild(run.cloneNode()));
      wire.setAttribute("d", path);
      const [left, right, expected] = codes[at] ?? [];
      if (!left) continue;
      const name = `${words[Number(left)]} ${right ? `∪ ${words[Number(right)]}` : "⇒"}`;
      const title = wire.appendChild(document.createElementNS(picture.namespaceURI, "title"));
      title.textContent = expected ? `${name}: ${counts.get(`${left} ${right}`)} here, ${expected} on average` : name;
    }
    for (const run of runs) run.remove();
  };

  // Zoom. A picture is fitted to the page until its section has a scale.

  /**
   * The scale of the widest picture that shows in a section: as it is, and when it is fitted.
   * @param {HTMLElement} section
   */
  const scalesOf = (section) => {
    const fitted = Math.min(1, section.clientWidth / Math.max(...shownPictures(section).map(naturalWidth)));
    return { fitted, current: Number(section.style.getPropertyValue("--scale")) || fitted };
  };

  /**
   * What lies at `x` in the window stays there. A scale too small to fill the page fits the pictures.
   * @param {HTMLElement} section
   * @param {number} scale
   * @param {number} x
   */
  const zoom = (section, scale, x = 0) => {
    const shares = shownPictures(section).map((picture) => {
      const { left, width } = picture.getBoundingClientRect();
      return { picture, share: (x - left) / width };
    });
    const isZoomed = section.classList.toggle("zoomed", scale > scalesOf(section).fitted * 1.001);
    section.style.setProperty("--scale", isZoomed ? String(Math.min(scale, LARGEST_SCALE)) : "");
    for (const picture of all(section, "svg")) picture.style.setProperty("--width", `${naturalWidth(picture)}px`);
    for (const { picture, share } of shares) {
      const { left, width } = picture.getBoundingClientRect();
      picture.parentElement?.scrollBy(left + share * width - x, 0);
    }
    section.querySelector(".zoom :last-child")?.replaceChildren(isZoomed ? "Fit" : "Full size");
    placeTypes();
  };

  /** @type {(section: HTMLElement, x?: number) => void} */
  const toggleZoom = (section, x) => zoom(section, section.classList.contains("zoomed") ? 0 : 1, x);

  /** @param {HTMLElement} section */
  const zoomButtons = (section) => {
    /** @type {(factor: number) => () => void} */
    const step = (factor) => () => {
      // The middle stays, once the reader has left the start.
      const hasScrolled = shownPictures(section).some((picture) => picture.parentElement?.scrollLeft);
      zoom(section, scalesOf(section).current * factor, hasScrolled ? innerWidth / 2 : 0);
    };
    return make(
      "div",
      { className: "zoom", role: "group", ariaLabel: "Zoom" },
      make("button", { ariaLabel: "Zoom out", onclick: step(1 / ZOOM_STEP) }, "−"),
      make("button", { ariaLabel: "Zoom in", onclick: step(ZOOM_STEP) }, "+"),
      make("button", { onclick: () => toggleZoom(section) }, "Full size"),
    );
  };

  /** Gives buttons to the sections that have a picture too wide for the page. */
  const offerZoom = () => {
    const room = document.querySelector("main")?.clientWidth ?? 0;
    for (const section of room ? all(document, "section") : []) {
      const isWide = all(section, "svg").some((picture) => naturalWidth(picture) > room);
      if (isWide && !section.querySelector(".zoom")) section.querySelector(".pieces, figure")?.before(zoomButtons(section));
    }
  };

  // Stepping through parses and words.

  /** @param {HTMLElement} button */
  const showParse = (button) => {
    const section = button.closest("section");
    if (!section) return;
    const scrolled = shownPictures(section)[0]?.parentElement?.scrollLeft ?? 0;
    const chosen = all(section, "input").indexOf(button);
    for (const [at, figure] of all(section, "figure").entries()) figure.hidden = at !== chosen;
    button.ariaDescription = section.querySelector("figure:not([hidden]) figcaption")?.textContent ?? "";
    showTypes(null);
    const stage = shownPictures(section)[0]?.parentElement;
    if (!stage) return;
    stage.scrollLeft = scrolled;
    // In a zoomed picture, bring a change into view unless one is already.
    const view = stage.getBoundingClientRect();
    const changes = all(stage, ".changed").map((part) => part.getBoundingClientRect());
    if (changes.length && !changes.some((box) => box.left >= view.left && box.right <= view.right)) {
      const narrowest = changes.reduce((a, b) => (b.width < a.width ? b : a));
      stage.scrollLeft += narrowest.left - view.left - Math.max(20, (view.width - narrowest.width) / 2);
    }
  };

  /** @param {KeyboardEvent} event */
  const moveAmongWords = (event) => {
    const picture = around(event.target, WORD)?.closest("svg");
    if (!picture || event.altKey || event.ctrlKey || event.metaKey) return;
    const words = wordsOf(picture).sort((a, b) => a.getBBox().x - b.getBBox().x);
    const at = words.findIndex((word) => word === event.target);
    const next = words[{ ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: words.length - 1 }[event.key] ?? -1];
    if (!next) return;
    event.preventDefault();
    for (const other of words) other.tabIndex = other === next ? 0 : -1;
    next.scrollIntoView({ block: "nearest", inline: "nearest" });
    next.focus();
  };

  // The page as a whole.

  /** Its entries are there only while it is open, or the browser's Find would meet each sentence twice. */
  const offerIndex = () => {
    const [sections, index] = [all(document, "section"), document.querySelector("details")];
    // Sentences may come with equal ids.
    const taken = new Set();
    for (const [at, section] of sections.entries()) {
      while (!section.id || taken.has(section.id)) section.id += `-${at + 1}`;
      taken.add(section.id);
      section.querySelector("h2 a")?.setAttribute("href", `#${section.id}`);
    }
    if (!index || sections.length < 2) return;
    const failures = sections.filter((section) => section.querySelector(".error")).length;
    const count = `${sections.length.toLocaleString("en")} sentences${failures ? `, ${failures} with no parse` : ""}`;
    index.querySelector("summary")?.append(`Index of ${count}`);
    index.hidden = false;
    /** @param {HTMLElement} section */
    const entry = (section) => {
      const [id, text] = all(section, "h2 > *").map((part) => part.textContent ?? "");
      const failure = section.querySelector(".error") ? [make("b", { className: "changed" }, "no parse"), " "] : [];
      return make("a", { href: `#${section.id}` }, make("span", {}, `${id} `), ...failure, make("bdi", {}, text ?? ""));
    };
    index.ontoggle = () => {
      const entries = new DocumentFragment();
      for (const section of index.open ? sections : []) entries.append(entry(section));
      index.querySelector("nav")?.replaceChildren(entries);
    };
  };

  /** In a notebook the page is in a hidden frame, after a still picture that stands in where no script runs. */
  const frame = /** @type {HTMLElement | null} */ (frameElement?.matches("pre + [srcdoc]") ? frameElement : null);

  const fitFrame = () => {
    const height = Math.max(document.body.offsetHeight, tooltip.offsetHeight);
    frame?.style.setProperty("height", `${height + 2}px`);
  };

  // Only the document listens, so sections work as soon as they arrive.
  document.addEventListener("change", ({ target }) => target instanceof HTMLElement && showParse(target));
  document.addEventListener("focusin", ({ target }) => showTypes(around(target, WORD)));
  document.addEventListener("focusout", () => showTypes(null));
  document.addEventListener("scroll", placeTypes, true);
  document.addEventListener("keydown", (event) => (event.key === "Escape" ? showTypes(null) : moveAmongWords(event)));
  document.addEventListener("mouseover", ({ target }) => {
    const picture = around(target, "figure")?.querySelector("svg");
    if (picture) nameWires(picture);
    showTypes(around(target, WORD) ?? around(document.activeElement, WORD));
  });
  document.addEventListener("dblclick", ({ target, clientX }) => {
    const section = around(target, "svg")?.closest("section");
    if (section) toggleZoom(section, clientX);
  });
  document.addEventListener("DOMContentLoaded", () => {
    if (frame) {
      frame.style.cssText = "display: block; width: 100%; border: 0";
      frame.previousElementSibling?.setAttribute("style", "display: none");
      // A link in a frame would load the notebook's own address.
      document.querySelector("h2 a")?.setAttribute("hidden", "");
      new ResizeObserver(fitFrame).observe(document.body);
    }
    document.querySelector(".hint")?.removeAttribute("hidden");
    // Letter by letter these say nothing, and each word's tooltip has its type.
    for (const letters of all(document, ".names, .adjoints")) letters.ariaHidden = "true";
    offerIndex();
    offerZoom();
  });
  addEventListener("resize", offerZoom);
}
