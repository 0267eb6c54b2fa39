// Finishes what Trunk built, and tells the service worker which files make up this version. Usage: node stamp.mjs [FOLDER]
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';

const WORKER = 'service-worker.js';
const folder = process.argv[2] ?? process.env.TRUNK_STAGING_DIR ?? 'dist';

/** @param {Buffer | string} content */
const hash = (content) => `sha256-${createHash('sha256').update(content).digest('base64')}`;

/** The progress bar needs the module's size, which a compressing server does not tell. @param {string} page */
function withModuleSize(page) {
  const module = fs.readdirSync(folder).find((name) => name.endsWith('.wasm')) ?? '';
  return page.replace(/data-size="?\d+"?/, `data-size="${fs.statSync(path.join(folder, module)).size}"`);
}

/** `trunk serve` adds an inline script, which the Content-Security-Policy allows only as a file. @param {string} page */
function withReloaderAsFile(page) {
  return page.replace(/<script[^>]*>([^<][^]*?)<\/script>/, (_, /** @type {string} */ script) => {
    const located = script.replace(/['"`]\{\{__TRUNK_ADDRESS__\}\}['"`]/, 'location.host');
    fs.writeFileSync(path.join(folder, 'reloader.js'), located.replace('{{__TRUNK_WS_BASE__}}', '/'));
    return '<script id="reloader" src="reloader.js"></script>';
  });
}

/** Links lead to METERSCOPE_PUBLIC_URL where that is set, and else to the page's own address. @param {string} page */
function withPublicAddress(page) {
  const setting = process.env.METERSCOPE_PUBLIC_URL ?? '';
  if (!setting) return page;
  const url = URL.canParse(setting) ? new URL(setting) : null;
  if (!url || !['http:', 'https:'].includes(url.protocol) || url.search || url.hash || url.username) {
    throw new Error(`METERSCOPE_PUBLIC_URL must be the site's address, such as https://example.org/meterscope/, not “${setting}”.`);
  }
  const isFolder = !url.pathname.endsWith('.html');
  const address = url.origin + (isFolder ? url.pathname.replace(/\/?$/, '/') : url.pathname);
  const meta = `<meta id="public-address" name="public-address" content="${address.replaceAll('&', '&amp;')}">`;
  const stamped = page.replace(/<meta [^>]*id="?public-address[^>]*>/, () => meta);
  if (!stamped.includes(meta)) throw new Error('index.html has no place for the public address');
  return stamped;
}

const index = path.join(folder, 'index.html');
fs.writeFileSync(index, withPublicAddress(withReloaderAsFile(withModuleSize(fs.readFileSync(index, 'utf8')))));

const names = fs.readdirSync(folder).filter((name) => name !== WORKER);
const files = Object.fromEntries(names.sort().map((name) => [name, hash(fs.readFileSync(path.join(folder, name)))]));
const release = JSON.stringify({ version: hash(JSON.stringify(files)), files });

const template = fs.readFileSync(path.join('site', WORKER), 'utf8');
const stamped = template.replace("{ version: '', files: {} }", release);
if (stamped === template) throw new Error(`${WORKER} has no place for the release`);
fs.writeFileSync(path.join(folder, WORKER), stamped);
