import javascript from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

const grammarWords =
  "alias blank choice field grammar module optional prec repeat repeat1 reserved RustRegex seq sym token";

export default defineConfig(
  { ignores: ["target", "**/dist"] },
  javascript.configs.recommended,
  {
    files: ["**/*.{ts,mts}"],
    extends: [typescript.configs.strictTypeChecked, typescript.configs.stylisticTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-floating-promises": [
        "error",
        {
          allowForKnownSafeCalls: [
            { from: "package", package: "node:test", name: ["test", "suite"] },
          ],
        },
      ],
    },
  },
  {
    files: ["editors/view/**/*.ts"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "A model's names and strings must stay text: build elements with dom.ts.",
        })),
      ],
    },
  },
  {
    files: ["tree-sitter-sem/grammars/*/grammar.js"],
    languageOptions: {
      globals: Object.fromEntries(grammarWords.split(" ").map((word) => [word, "readonly"])),
    },
    rules: {
      "no-unused-vars": ["error", { argsIgnorePattern: "^(_|\\$$)" }],
      // Tokens are made of the characters that these rules take for slips.
      "no-control-regex": "off",
      "no-misleading-character-class": "off",
    },
  },
);
