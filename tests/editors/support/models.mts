/** The models that the editors are tried on. */

import * as fs from "node:fs";
import * as path from "node:path";

export interface Sample {
  language: string;
  file: string;
  /** A name whose definition and use are found by the texts that end in it. */
  name: string;
  definition: string;
  use: string;
  /** Part of its hover, and of what the model prints. */
  hover: string;
  prints: string;
  /** What the run view must hold, as a CSS selector. */
  picture: string;
}

export const SAMPLES: Sample[] = [
  {
    language: "sem",
    file: "herd.sem",
    name: "hunger",
    definition: "mutable hunger",
    use: "rest, hunger",
    hover: "integer",
    prints: "meals: 21",
    picture: ".map canvas",
  },
  {
    language: "seal",
    file: "robot.seal",
    name: "charge",
    definition: "int charge",
    use: "reach charge",
    hover: "[0, 3]",
    prints: "3 step Robot.x=3",
    picture: ".curves .trace",
  },
  {
    language: "tbsl",
    file: "shop.tbsl",
    name: "bakery",
    definition: "Init bakery",
    use: "Print(bakery",
    hover: "loaves: number",
    prints: "loaves=42",
    picture: ".plot .trace",
  },
  {
    language: "fipa-sl",
    file: "weather.sl",
    name: "sunny",
    definition: "(sunny",
    use: "?city (sunny",
    hover: "sunny",
    prints: "athens",
    picture: ".output",
  },
  {
    language: "fipa-acl",
    file: "talk.acl",
    name: "?thing",
    definition: "forall ?thing",
    use: "draughty ?thing",
    hover: "forall",
    prints: "door",
    picture: ".arrow.leftward",
  },
  {
    language: "qulog",
    file: "echo.qlg",
    name: "doubler",
    definition: "act doubler",
    use: "agent(doubler",
    hover: "act doubler()",
    prints: "answer: 42",
    picture: ".arrow.leftward",
  },
];

export function textOf(file: string): string {
  return fs.readFileSync(path.join(import.meta.dirname, "../models", file), "utf8");
}

/** A SEM and a QuLog model of two files each. Each part uses a name that its main file defines. */
export const FARM = Object.fromEntries(
  ["farm.sem", "parts/hen.sem", "ledger.qlg", "parts/prices.qlg"].map((file) => [
    file,
    textOf(`farm/${file}`),
  ]),
);

/** Branches without braces, as they should come out when they are typed without any indent. */
export const BRANCHES = {
  "branches.sem": `def Sign = fun n -> [
  if n < 0 then
    Print("below")
  else
    Print("above");
  Print("done")
] end;
`,
  "branches.tbsl": `If (1 < 2) then
  Print("below");
Else
  Print("above");
Print("done");
`,
};

export interface Position {
  /** Both from 1. */
  line: number;
  column: number;
}

/** Where `ending` starts, in the first `context`, which ends with it. */
export function locate(text: string, context: string, ending = context): Position {
  const start = text.indexOf(context);
  if (start < 0) throw new Error(`no ${context} in ${text}`);
  const before = text.slice(0, start + context.length - ending.length).split("\n");
  return { line: before.length, column: (before.at(-1)?.length ?? 0) + 1 };
}

/** The stages of one round of editing, which every editor goes through. */
export function exercise(sample: Sample) {
  const text = textOf(sample.file);
  const newName = `${sample.name}2`;
  return {
    ...sample,
    text,
    /** The use lacks its last letter, which completion puts back. */
    misspelt: text.replace(sample.use, sample.use.slice(0, -1)),
    usedAt: locate(text, sample.use, sample.name),
    definedAt: locate(text, sample.definition, sample.name),
    newName,
    renamed: text.replaceAll(sample.name, newName),
    /** Formatting takes the blanks at the end of the first line away. */
    untidy: text.replace("\n", "   \n"),
  };
}

export const HOSTILE = "</script><img src=x onerror=alert(1)><!--";

/** It prints the text, holds it in a variable, tests for it in a transition, and fails with it. */
export const HOSTILE_MODEL = `def mutable motto = "${HOSTILE}" end;
agent imp(size: {9.0, 9.0}) =
    def mutable says = motto end;
    activity talk = [Print(says); Assert(GetTime() < 2.0, says)]; end;
    transition(entry, talk, says = "${HOSTILE}");
end;
`;

export const ENDLESS_MODEL = 'While (1) { Print("on and on, ", Random(0, 1)); }\n';

export const FAULTY_MODEL = 'Init shop(("stock", 0));\n\nPrint(1 / shop->stock);\n';
