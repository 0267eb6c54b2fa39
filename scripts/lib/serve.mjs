// A static server on localhost, for the tests and the benchmarks.
import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { gzipSync } from 'node:zlib';

/** @type {Record<string, string>} */
const TYPES = {
  '.css': 'text/css',
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
  '.webmanifest': 'application/manifest+json',
};

/**
 * @param {string} folder Has no subfolders.
 * @param {{ prefix?: string, compress?: boolean, types?: Record<string, string> }} [options] `types` overrides the usual MIME types.
 * @returns {Promise<{ url: string, origin: string, close: () => void }>}
 */
export function serve(folder, { prefix = '/', compress = false, types = {} } = {}) {
  /** @type {Map<string, Buffer>} */
  const packed = new Map();
  const server = http.createServer((request, response) => {
    const [wanted = ''] = (request.url ?? '').split('?');
    const name = wanted.slice(prefix.length) || 'index.html';
    if (!wanted.startsWith(prefix) || !fs.readdirSync(folder).includes(name)) return void response.writeHead(404).end('Not found');
    const file = path.join(folder, name);
    const headers = { 'content-type': { ...TYPES, ...types }[path.extname(name)] ?? 'text/plain', 'cache-control': 'no-cache' };
    if (!compress) return void response.writeHead(200, headers).end(fs.readFileSync(file));
    const key = `${name} ${fs.statSync(file).mtimeMs}`;
    if (!packed.has(key)) packed.set(key, gzipSync(fs.readFileSync(file), { level: 9 }));
    response.writeHead(200, { ...headers, 'content-encoding': 'gzip' }).end(packed.get(key));
  });
  return new Promise((resolve, reject) => {
    server.on('error', reject).listen(0, '127.0.0.1', () => {
      const origin = `http://localhost:${/** @type {import('node:net').AddressInfo} */ (server.address()).port}`;
      resolve({ url: origin + prefix, origin, close: () => server.close().closeAllConnections() });
    });
  });
}
