/** The buttons and the slider with which a reader steps through parses, moves or items. */

import { button, html } from "../dom.js";

const PLAYING_MS = 900;

export interface Steps {
  /** What one step is called. */
  noun: string;
  first: number;
  last: number;
  at: number;
  plays: boolean;
  /** Called at once, and after each change. */
  show(at: number): void;
}

export function stepper({ noun, first, last, at, plays, show }: Steps): HTMLElement {
  const slider = html("input", { id: "slider", type: "range", min: `${first}`, max: `${last}`, ariaLabel: noun });
  let player: number | undefined;

  function go(wanted: number): void {
    const now = Math.min(Math.max(wanted, first), last);
    slider.value = String(now);
    // A button that was disabled would lose the focus.
    back.ariaDisabled = String(now === first);
    forth.ariaDisabled = String(now === last);
    show(now);
  }

  function pause(): void {
    clearInterval(player);
    player = undefined;
    play.textContent = "Play";
  }

  function jump(wanted: number): void {
    pause();
    go(wanted);
  }

  function start(): void {
    play.textContent = "Pause";
    go(slider.valueAsNumber === last ? first : slider.valueAsNumber + 1);
    player = setInterval(() => {
      if (slider.isConnected) go(slider.valueAsNumber + 1);
      if (!slider.isConnected || slider.valueAsNumber === last) pause();
    }, PLAYING_MS);
  }

  const back = button("back", "←", () => jump(slider.valueAsNumber - 1));
  const forth = button("forth", "→", () => jump(slider.valueAsNumber + 1));
  const play = button("play", "Play", () => (player === undefined ? start() : pause()));
  [back.ariaLabel, forth.ariaLabel] = [`Previous ${noun}`, `Next ${noun}`];
  slider.oninput = (): void => jump(slider.valueAsNumber);
  go(at);
  return html("div", { className: "stepper", hidden: first === last }, back, slider, forth, plays && play);
}
