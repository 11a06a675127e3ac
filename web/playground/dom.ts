/** Making elements. A string only ever becomes a text node, so no text is taken for markup. */

export type Child = Node | string | false | undefined;

type Properties<Tag extends keyof HTMLElementTagNameMap> = Partial<
  Omit<HTMLElementTagNameMap[Tag], "innerHTML" | "outerHTML" | "style">
>;

export function fill(parent: Element, ...children: (Child | Child[])[]): void {
  const all = document.createDocumentFragment();
  for (const child of children.flat()) if (child) all.append(child);
  parent.replaceChildren(all);
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Properties<Tag>,
  ...children: (Child | Child[])[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  fill(element, ...children);
  return element;
}

export function svg(
  tag: string,
  attributes: Record<string, string | number>,
  ...children: (Child | Child[])[]
): Element {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  fill(element, ...children);
  return element;
}

/** An element of `index.html`. */
export function byId<T extends HTMLElement>(id: string, kind: new () => T): T {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`the page lacks #${id}`);
  return element;
}

/** The id lets it keep the focus when its view is drawn again. */
export function button(id: string, label: string, onclick: () => void): HTMLButtonElement {
  return html("button", { id, type: "button", onclick }, label);
}

export function checkbox(id: string, label: string, checked: boolean, set: (on: boolean) => void): HTMLElement {
  const box: HTMLInputElement = html("input", { id, type: "checkbox", checked, onchange: () => set(box.checked) });
  return html("label", { className: "check" }, box, label);
}

export function options(choices: readonly (readonly [string, string])[], chosen?: string): HTMLOptionElement[] {
  return choices.map(([value, label]) => html("option", { value, selected: value === chosen }, label));
}

/** A bar that is filled from `start` to `end`, as fractions of its length. */
export function bar(...stretches: (readonly [start: number, end: number])[]): HTMLElement {
  const parts = stretches.map(([start, end]) => {
    const part = html("i", {});
    Object.assign(part.style, { left: `${100 * start}%`, width: `${100 * (end - start)}%` });
    return part;
  });
  return html("span", { className: "bar", ariaHidden: "true" }, parts);
}

export function save(name: string, type: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text], { type }));
  html("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
