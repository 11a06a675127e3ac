/** The grammars to start from. */

import cooking from "../../examples/cooking.pg";
import english from "../../examples/english.pg";
import french from "../../examples/french.pg";
import japanese from "../../examples/japanese.pg";
import json from "../../examples/json.gbnf";
import scope from "../../examples/scope.lambek";
import toy from "../../examples/toy.pg";
import type { GrammarFormat } from "../src/index.js";
import attachment from "./examples/attachment.pcfg";
import crossing from "./examples/crossing.pmcfg";
import lights from "./examples/lights.gram";
import { notationOf } from "./notations.js";

export interface Example {
  /** In links. A model's is its name. */
  id: string;
  group: string;
  title: string;
  format: GrammarFormat;
  text: string;
  sentences: [string, ...string[]];
}

const model = (id: string, title: string): Example => ({
  id,
  group: "Any English text",
  title,
  format: "model",
  text: "",
  sentences: ["I saw the man with the telescope.", "The dog that Ann feeds sleeps.", "She tried to read and sign it."],
});

const pregroup = (id: string, title: string, text: string, ...sentences: Example["sentences"]): Example => ({
  id,
  group: "Pregroup grammars",
  title,
  format: "pg",
  text,
  sentences,
});

const other = (format: GrammarFormat, title: string, text: string, ...sentences: Example["sentences"]): Example => ({
  id: format,
  group: "Other formalisms",
  title,
  format,
  text,
  sentences,
});

export const OWN: Example = {
  id: "own",
  group: "From scratch",
  title: "A grammar of your own",
  format: "pg",
  text: notationOf("pg").sample,
  sentences: ["Ida hums"],
};

export const EXAMPLES: readonly [Example, ...Example[]] = [
  model("english-small", "English, small model (6 MB)"),
  model("english", "English, large model (25 MB)"),
  pregroup("toy", "A few words", toy, "fruit flies like bananas", "Alice loves Bob and Claire", "Alice loves"),
  pregroup("lambek-english", "English, with tense and gaps", english, "whom did she see?", "he has not seen the cat"),
  pregroup("french", "French, with clitics", french, "Il me le donne", "Les pommes qui sont vertes sont petites"),
  pregroup("japanese", "Japanese", japanese, "猫が魚を食べました。", "猫が食べた魚を先生が見た"),
  pregroup("cooking", "Food and code", cooking, "skilled chef cooks tasty soup", "chef cooks"),
  other("pcfg", "Context-free, with weights", attachment, "Ida found the fox with a lantern", "owls watched the"),
  other("pmcfg", "LCFRS: crossing dependencies", crossing, "a a b c c d", "a b b c d"),
  other("lambek", "Lambek calculus: scope", scope, "Everyone loves someone", "every student reads a book"),
  other("jsgf", "JSGF: spoken commands", lights, "please turn on the living room light", "switch off the"),
  other("gbnf", "GBNF: JSON", json, "[1,true]", '{"a":'),
  OWN,
];
