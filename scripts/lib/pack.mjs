// Lays out the npm package in the folder given, from package/ and its generated module. Usage: pack.mjs FOLDER VERSION
import fs from 'node:fs';
import { build } from 'esbuild';

const [folder = '', version = ''] = process.argv.slice(2);

/** @type {import('esbuild').BuildOptions} */
const common = { bundle: true, platform: 'neutral', target: 'es2022', external: ['node:*'], loader: { '.wasm': 'binary' }, outdir: folder };
await build({ ...common, format: 'esm', entryPoints: ['package/js/index.js', 'package/js/cli.js'], splitting: true, chunkNames: 'module' });
await build({ ...common, format: 'cjs', entryPoints: ['package/js/index.js'], outExtension: { '.js': '.cjs' } });

const { name, ...rest } = JSON.parse(fs.readFileSync('package/package.json', 'utf8'));
fs.writeFileSync(`${folder}/package.json`, `${JSON.stringify({ name, version, ...rest }, null, 2)}\n`);
for (const file of ['index.d.ts', 'index.d.cts']) fs.copyFileSync('package/index.d.ts', `${folder}/${file}`);
fs.copyFileSync('package/README.md', `${folder}/README.md`);
for (const file of ['LICENSE-APACHE', 'LICENSE-MIT']) fs.copyFileSync(file, `${folder}/${file}`);
