// Writes a large report's workbook off the page's thread, with a second copy of the page's own module.

/** @param {MessageEvent<[string, string, ...string[]]>} event */
self.onmessage = async ({ data: [js, wasm, ...texts] }) => {
  try {
    const module = await import(js);
    await module.default({ module_or_path: wasm });
    self.postMessage(module.writeWorkbook(...texts));
  } catch {
    // The page then writes it itself, and words any fault.
    self.postMessage(null);
  }
};
