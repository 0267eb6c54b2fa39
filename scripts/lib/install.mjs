// Installs the package that scripts/build left, as a user would, but with no network.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

export const version = /^version = "(.*)"/m.exec(fs.readFileSync('Cargo.toml', 'utf8').split('[workspace.package]')[1] ?? '')?.[1];

/** @param {string} folder An empty one. */
export async function install(folder) {
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "private": true }');
  const options = ['--offline', '--no-audit', '--no-fund', '--cache', path.join(folder, 'cache')];
  execFileSync('npm', ['install', ...options, path.resolve(`meterscope-${version}.tgz`)], { cwd: folder });
  /** @type {typeof import('../../package/index.js')} */
  const library = await import(pathToFileURL(path.join(folder, 'node_modules/meterscope/index.js')).href);
  return { library, command: path.join(folder, 'node_modules/.bin/meterscope') };
}
