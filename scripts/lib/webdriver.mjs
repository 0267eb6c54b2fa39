// Prints the browser settings for wasm-bindgen-test.
import { args, executablePath } from './chromium.mjs';

// Chromium does not start as root with its sandbox on.
const asRoot = process.getuid?.() === 0 ? ['--no-sandbox'] : [];
console.log(JSON.stringify({ 'goog:chromeOptions': { binary: executablePath, args: [...args, '--disable-gpu', ...asRoot] } }));
