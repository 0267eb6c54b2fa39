// Runs crates/spreadsheets as a worker. src/spreadsheets/worker.rs is the page's end.
// scripts/lib/stamp.mjs appends this to the JavaScript that wasm-bindgen wrote, which defines `wasm_bindgen`.

/** In place of an answer. Any other text tells the page that the module has crashed. */
const NOT_LOADED = 'not loaded';

const moduleAddress = self.location.href.replace(/\.js$/, '_bg.wasm');
const isModuleLoaded = wasm_bindgen({ module_or_path: moduleAddress }).then(
  () => true,
  () => false,
);

/** @param {MessageEvent<Uint8Array[]>} event */
self.onmessage = async (event) => {
  if (!(await isModuleLoaded)) {
    self.postMessage(NOT_LOADED);
    return;
  }
  try {
    const parts = wasm_bindgen.answer(event.data);
    self.postMessage(parts, { transfer: parts.map((part) => part.buffer) });
  } catch {
    self.postMessage('crashed');
  }
};
