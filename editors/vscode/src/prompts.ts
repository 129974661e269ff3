/** Questions to the user. Each offers the answer that was last given for the same model. */

import * as vscode from "vscode";

import { fileName } from "./models.ts";
import type { RunRequest } from "./runs.ts";
import { hasSteps, runDefaults } from "./settings.ts";
import { parseVary } from "./vary.mts";

export interface SweepRequest {
  vary: string[];
  seeds: string;
}

interface Question {
  prompt: string;
  value: string;
  form: { test(answer: string): boolean };
  complaint: string;
}

const WHOLE = { form: /^\d{1,15}$/, complaint: "Give a whole number." };

export class Prompts {
  readonly #memory: vscode.Memento;

  constructor(memory: vscode.Memento) {
    this.#memory = memory;
  }

  async run(model: vscode.TextDocument): Promise<RunRequest | undefined> {
    const defaults = runDefaults(model);
    const seed = await this.#ask(model, "Run", {
      ...WHOLE,
      prompt: "The seed. The same seed gives the same run.",
      value: String(defaults.seed ?? 1),
    });
    if (seed === undefined) return undefined;
    const request = { uri: model.uri.toString(), seed: Number(seed) };
    if (!hasSteps(model)) return request;
    const steps = await this.#ask(model, "Run", {
      ...WHOLE,
      form: /^\d{0,15}$/,
      prompt: "The most steps to run. Leave it empty for the default.",
      value: String(defaults.steps ?? ""),
    });
    if (steps === undefined) return undefined;
    return steps === "" ? request : { ...request, steps: Number(steps) };
  }

  async sweep(model: vscode.TextDocument): Promise<SweepRequest | undefined> {
    const vary = await this.#ask(model, "Sweep", {
      prompt: "What to vary, as NAME=1,2,5 or NAME=FROM:TO:STEP. Separate several with spaces.",
      value: "",
      form: { test: (answer) => parseVary(answer) !== undefined },
      complaint: "Write NAME=VALUES, or nothing to vary only the seed.",
    });
    if (vary === undefined) return undefined;
    const seeds = await this.#ask(model, "Sweep", {
      ...WHOLE,
      prompt: "How many seeds to run at each point.",
      value: "10",
    });
    if (seeds === undefined) return undefined;
    return { vary: parseVary(vary) ?? [], seeds };
  }

  async #ask(
    model: vscode.TextDocument,
    verb: string,
    question: Question,
  ): Promise<string | undefined> {
    const { prompt, value, form, complaint } = question;
    const key = `${model.uri.toString()} ${prompt}`;
    const answer = await vscode.window.showInputBox({
      title: `${verb} ${fileName(model.uri)}`,
      prompt,
      value: this.#memory.get(key, value),
      ignoreFocusOut: true,
      validateInput: (text) => (form.test(text.trim()) ? undefined : complaint),
    });
    if (answer !== undefined) await this.#memory.update(key, answer);
    return answer?.trim();
  }
}
