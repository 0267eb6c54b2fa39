// Serves one whole version from its own cache. A new version waits until the user takes it.

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

/** Filled in by scripts/lib/stamp.mjs. @type {{ version: string, files: Record<string, string> }} */
const RELEASE = { version: '', files: {} };

// Several copies of the app may share an origin.
const PREFIX = `meterscope ${worker.registration.scope} `;
const CACHE = PREFIX + RELEASE.version;

worker.addEventListener('install', (event) => {
  // The hashes make the install fail on a half-uploaded site. Hosts may add to HTML, so that has none.
  const requests = Object.entries(RELEASE.files).map(([file, hash]) =>
    file === 'index.html' ? new Request('./', { cache: 'reload' }) : new Request(file, { cache: 'reload', integrity: hash }),
  );
  const install = async () => {
    const cache = await caches.open(CACHE);
    await cache.addAll(requests);
    const page = (await (await cache.match('./'))?.text()) ?? '';
    const named = Object.keys(RELEASE.files).filter((file) => /-[0-9a-f]{8,}[._]/.test(file));
    if (!named.every((file) => page.includes(file))) throw new Error('The page is of another version.');
  };
  event.waitUntil(install());
});

worker.addEventListener('activate', (event) => {
  const tidy = async () => {
    const old = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
    await Promise.all(old.map((name) => caches.delete(name)));
    await worker.clients.claim();
  };
  event.waitUntil(tidy());
});

worker.addEventListener('message', (event) => event.data === 'activate' && worker.skipWaiting());

worker.addEventListener('fetch', (event) => {
  const url = event.request.url.replace(/[?#].*/, '').replace(/index\.html$/, '');
  event.respondWith(caches.match(url, { cacheName: CACHE, ignoreVary: true }).then((cached) => cached ?? fetch(event.request)));
});
