/** What wasm-bindgen writes for crates/spreadsheets. Calling it loads the module. */
declare const wasm_bindgen: {
  (options: { module_or_path: string }): Promise<unknown>;
  answer(request: Uint8Array[]): Uint8Array<ArrayBuffer>[];
};
