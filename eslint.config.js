import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['dist', 'target', 'fuzz', 'package/generated'] },
  js.configs.recommended,
  { files: ['site/boot.js', 'tests/wasm/*.js'], languageOptions: { globals: globals.browser } },
  { files: ['site/boot.js'], languageOptions: { sourceType: 'script' } },
  { files: ['site/timer.js', 'site/spreadsheets.js', 'site/service-worker.js'], languageOptions: { globals: globals.serviceworker } },
  { files: ['site/spreadsheets.js'], languageOptions: { sourceType: 'script', globals: { wasm_bindgen: 'readonly' } } },
  { files: ['package/js/*.js'], languageOptions: { globals: globals.node } },
  // These run in Node, and hand functions to the browser.
  { files: ['**/*.mjs'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
