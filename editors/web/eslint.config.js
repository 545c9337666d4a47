import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

export default defineConfig(
  { ignores: ["dist", "generated"] },
  js.configs.recommended,
  {
    files: ["**/*.ts"],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: { "@typescript-eslint/explicit-function-return-type": "error" },
  },
  { files: ["build/*.js"], languageOptions: { globals: globals.node } },
  // Tests hand some of their functions to the browser.
  { files: ["test/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
);
