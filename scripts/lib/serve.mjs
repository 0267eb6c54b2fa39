// A static server on localhost, for the tests and the benchmarks.
import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { gzipSync } from 'node:zlib';

/** @type {Record<string, string>} */
const MIME_TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.webmanifest': 'application/manifest+json',
};

/** @type {Map<string, Buffer>} */
const gzippedFiles = new Map();

/**
 * Compresses each version of a file only once, so that a benchmark does not measure the compressing.
 * @param {string} file
 */
function readGzipped(file) {
  const key = `${file} ${fs.statSync(file).mtimeMs}`;
  if (!gzippedFiles.has(key)) gzippedFiles.set(key, gzipSync(fs.readFileSync(file), { level: 9 }));
  return gzippedFiles.get(key);
}

/**
 * The file that `url` asks for, or undefined if the folder has none of that name.
 * @param {string} folder
 * @param {string} prefix
 * @param {string} url
 */
function findFile(folder, prefix, url) {
  const [pathname = ''] = url.split('?');
  if (!pathname.startsWith(prefix)) return undefined;

  const name = pathname.slice(prefix.length) || 'index.html';
  return fs.readdirSync(folder).includes(name) ? path.join(folder, name) : undefined;
}

/**
 * @param {string} folder Has no subfolders.
 * @param {{ prefix?: string, compress?: boolean, types?: Record<string, string>, onSent?: (name: string, bytes: number) => void }} [options]
 *   `types` overrides the usual MIME types. `onSent` hears of each file as it is asked for.
 * @returns {Promise<{ url: string, origin: string, close: () => void }>}
 */
export async function serve(folder, { prefix = '/', compress = false, types = {}, onSent } = {}) {
  const mimeTypes = { ...MIME_TYPES, ...types };

  const server = http.createServer((request, response) => {
    const file = findFile(folder, prefix, request.url ?? '');
    if (!file) {
      response.writeHead(404).end('Not found');
      return;
    }
    const headers = { 'content-type': mimeTypes[path.extname(file)] ?? 'text/plain', 'cache-control': 'no-cache' };
    const content = compress ? readGzipped(file) : fs.readFileSync(file);
    onSent?.(path.basename(file), content?.length ?? 0);
    response.writeHead(200, compress ? { ...headers, 'content-encoding': 'gzip' } : headers).end(content);
  });

  // Port 0 asks the system for a free one.
  server.listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());
  const origin = `http://localhost:${port}`;
  return { url: origin + prefix, origin, close: () => server.close().closeAllConnections() };
}
