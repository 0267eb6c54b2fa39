// Serves one whole version from its own cache. A new version waits until the user takes it.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

/**
 * Filled in by scripts/lib/stamp.mjs. `files` gives each file's hash by its name.
 * @type {{ version: string, files: Record<string, string> }}
 */
const RELEASE = { version: '', files: {} };

// The scope is part of the name, because several copies of the app may share an origin.
const CACHE_PREFIX = `meterscope ${worker.registration.scope} `;
const CACHE_NAME = CACHE_PREFIX + RELEASE.version;

/** Matches the hash in the name of a file that the page loads. */
const HASH_IN_NAME = /-[0-9a-f]{8,}[._]/;

/**
 * The hash makes the request fail on a half-uploaded site.
 * @param {string} file
 * @param {string} hash
 */
function requestFor(file, hash) {
  // Hosts may add to HTML, so the hash of the page and of the help is not checked.
  if (file === 'index.html') return new Request('./', { cache: 'reload' });
  if (file.endsWith('.html')) return new Request(file, { cache: 'reload' });
  return new Request(file, { cache: 'reload', integrity: hash });
}

/**
 * In place of its hash: a page of this version names all of this version's files.
 * @param {Cache} cache
 */
async function checkPageVersion(cache) {
  const response = await cache.match('./');
  const page = response ? await response.text() : '';
  const hashedNames = Object.keys(RELEASE.files).filter((file) => HASH_IN_NAME.test(file));
  if (!hashedNames.every((file) => page.includes(file))) throw new Error('The page is of another version.');
}

async function cacheRelease() {
  const requests = Object.entries(RELEASE.files).map(([file, hash]) => requestFor(file, hash));
  const cache = await caches.open(CACHE_NAME);
  await cache.addAll(requests);
  await checkPageVersion(cache);
}

async function replaceOlderVersions() {
  const names = await caches.keys();
  const olderNames = names.filter((name) => name.startsWith(CACHE_PREFIX) && name !== CACHE_NAME);
  await Promise.all(olderNames.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** @param {Request} request */
async function fromCacheOrNetwork(request) {
  const withoutQuery = request.url.replace(/[?#].*/, '');
  // The page is cached under its folder's address.
  const url = withoutQuery.replace(/index\.html$/, '');
  const cached = await caches.match(url, { cacheName: CACHE_NAME, ignoreVary: true });
  // Some hosts redirect to an address without ".html", and a browser shows no page from a cached redirect.
  if (cached?.redirected) return new Response(cached.body, cached);
  return cached ?? fetch(request);
}

worker.addEventListener('install', (event) => event.waitUntil(cacheRelease()));
worker.addEventListener('activate', (event) => event.waitUntil(replaceOlderVersions()));
worker.addEventListener('fetch', (event) => event.respondWith(fromCacheOrNetwork(event.request)));
worker.addEventListener('message', (event) => {
  if (event.data === 'activate') worker.skipWaiting();
});
