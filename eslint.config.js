import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["target/", ".aws-sam/"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "What people wrote must stay text: build nodes instead.",
        })),
      ],
    },
  },
  { files: ["crates/**/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["tests/**/*.js"], languageOptions: { globals: globals.nodeBuiltin } },
];
