// The WebAssembly module. Its bytes are bundled into the script, so no runtime or bundler has a file to find.
import { initSync, readVersion } from '../generated/module.js';
import bytes from '../generated/module_bg.wasm';

export * from '../generated/module.js';

initSync({ module: bytes });

export const version = readVersion();
