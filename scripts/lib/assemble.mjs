// Puts the site together from the compiled modules. Usage: node assemble.mjs MODULES_FOLDER SITE_FOLDER
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { buildSync, transformSync } from 'esbuild';

const [modules = '', site = ''] = process.argv.slice(2);
const MODULES = ['meterscope_bg.wasm', 'split_tools.wasm'];
const STYLES = ['style/base.css', 'style/frames.css'];
const COPIED = ['icon.svg', 'manifest.webmanifest', 'timer.js'];

/** @type {Map<string, string>} */
const hashedNames = new Map();

/** @param {string} text */
const withHashedNames = (text) => [...hashedNames].reduce((text, [name, hashed]) => text.replaceAll(name, hashed), text);

/**
 * A name that changes with the content keeps caches from mixing two versions.
 * @param {string} name @param {Buffer | string} content
 */
function writeHashed(name, content) {
  const hashed = name.replace('.', `-${createHash('sha256').update(content).digest('hex').slice(0, 16)}.`);
  hashedNames.set(name, hashed);
  fs.writeFileSync(path.join(site, hashed), content);
}

const { outputFiles } = buildSync({
  entryPoints: ['site/boot.js'],
  alias: { bindings: path.resolve(modules, 'meterscope.js') },
  bundle: true,
  format: 'esm',
  minify: true,
  write: false,
});
const styles = STYLES.map((file) => fs.readFileSync(file, 'utf8')).join('');

fs.rmSync(site, { recursive: true, force: true });
fs.mkdirSync(site);
for (const name of MODULES) writeHashed(name, fs.readFileSync(path.join(modules, name)));
for (const name of COPIED) fs.copyFileSync(path.join('site', name), path.join(site, name));
writeHashed('boot.js', withHashedNames(outputFiles.map((file) => file.text).join('')));
writeHashed('style.css', transformSync(styles, { loader: 'css', minify: true }).code);
fs.writeFileSync(path.join(site, 'index.html'), withHashedNames(fs.readFileSync('index.html', 'utf8')));
