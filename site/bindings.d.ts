// What wasm-bindgen generates; scripts/lib/assemble.mjs supplies it under this name.
declare module 'bindings' {
  export default function runModule(options: { module_or_path: string }): Promise<unknown>;
}
