import js from "@eslint/js";
import { defineConfig, globalIgnores } from "eslint/config";
import globals from "globals";

const SDK = "client_sdk/javascript";
const STATIC = "server/actiserv_server/dashboard/static";

export default defineConfig(
  globalIgnores([".venv*/", "**/build/", "**/dist/"]),
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": ["error", { destructuring: "all" }],
    },
  },
  {
    files: [`${SDK}/**`, "tests/**", "benchmarks/**", "*.js"],
    ignores: [`${SDK}/src/**`],
    languageOptions: { globals: globals.nodeBuiltin },
  },
  {
    files: [`${SDK}/src/**`, `${STATIC}/**`, "rig/**"],
    languageOptions: { globals: globals.browser },
  },
);
