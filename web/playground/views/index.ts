/** The question that each view asks, and how it shows the answer. */

import { type Child, html } from "../dom.js";
import type { Answer, Question } from "../messages.js";
import { notice } from "../wording.js";
import { agendaView } from "./agenda.js";
import type { Page } from "./page.js";
import { listed, parsesView } from "./parses.js";
import { stackView } from "./stack.js";
import { wordsView } from "./words.js";

export function questionOf({ state, sampling }: Page): Question {
  const { example, text, format, sentence, view, parse, engine } = state;
  const model = example.id === "english" ? "english" : "english-small";
  const common = { source: format === "model" ? model : { text, format }, sentence } as const;
  switch (view) {
    case "parses":
      return { ...common, view, k: listed(parse), arcs: state.arcs && (format === "pg" || format === "model") };
    case "stack":
      return { ...common, view, k: listed(parse), parse, engine };
    case "agenda":
      return { ...common, view };
    case "words":
      return { ...common, view, ...sampling };
  }
}

export function render(answer: Answer, page: Page): Child[] {
  switch (answer.view) {
    case "parses":
      return parsesView(answer.result, answer.pictures, page);
    case "stack":
      return stackView(answer.trace, answer.parse, page);
    case "agenda":
      return agendaView(answer.trace, page);
    case "words":
      return wordsView(answer.next, answer.generated, page);
    case "blank":
      return [html("p", { className: "quiet" }, "Type a sentence, or choose one of those above.")];
    case "failure":
      return [notice("error", answer.message)];
  }
}
