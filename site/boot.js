// Starts the app, explains a wrong way of serving it, and offers an update when the service worker has one.
// A classic script, since a module would not even load where the explanation is needed.

/** A fault of the server's, whose message names the cure. */
class WronglyServed extends Error {}

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {Response} response */
const typeOf = (response) => response.headers.get('content-type')?.split(';')[0] ?? 'no type';

/** @param {Response} response @param {number} size */
async function showProgress(response, size) {
  const [bar, reader] = [/** @type {HTMLProgressElement} */ (element('loading-bar')), response.body?.getReader()];
  for (let loaded = 0, chunk; (chunk = (await reader?.read())?.value); ) bar.value = (loaded += chunk.length) / size;
}

/** @param {string} url @returns {Promise<(options: { module_or_path: Response }) => Promise<unknown>>} */
async function loadBindings(url) {
  try {
    return (await import(url)).default;
  } catch (error) {
    const response = await fetch(url);
    if (!response.ok || /javascript/.test(typeOf(response))) throw error;
    throw new WronglyServed(`The server sends .js files as “${typeOf(response)}”. Set it to send them as “text/javascript”.`, { cause: error });
  }
}

async function run() {
  if (location.protocol === 'file:') {
    const cure = 'Put the folder on any web server, or run “python3 -m http.server” in it and open http://localhost:8000.';
    throw new WronglyServed(`It was opened as a file (file://), from which browsers run no WebAssembly. ${cure}`);
  }
  const { js = '', wasm = '', size } = element('module').dataset;
  const [runModule, response] = await Promise.all([loadBindings(new URL(js, location.href).href), fetch(wasm)]);
  if (!response.ok) throw new Error(`the server answers ${response.status} for ${wasm}`);
  if (typeOf(response) !== 'application/wasm') {
    element('serving').textContent = `The server sends the .wasm file with the MIME type “${typeOf(response)}”, so the page starts slowly. Set it to send “application/wasm”.`;
    element('serving').hidden = false;
  }
  showProgress(response.clone(), Number(size)).catch(() => {});
  await runModule({ module_or_path: response });
}

async function start() {
  // An unfinished frame holds back the load event, so that window.meterscope exists once the page has loaded.
  const hold = document.body.appendChild(Object.assign(document.createElement('iframe'), { hidden: true }));
  hold.contentDocument?.open();
  try {
    await run();
    element('loading').remove();
  } catch (error) {
    const why = error instanceof WronglyServed ? `. ${error.message}` : ` (${error}). Check the connection and reload.`;
    element('loading-text').textContent = `Meterscope could not start${why}`;
    element('loading-bar').hidden = true;
  } finally {
    hold.contentDocument?.close();
    hold.remove();
  }
}

/** @param {ServiceWorker} worker */
function offerUpdate(worker) {
  let isWarned = false;
  const update = () => {
    if (document.body.hasAttribute('data-busy')) {
      element('update-text').textContent = 'The bus is at work. Let it finish or stop it, then update.';
    } else if (!dispatchEvent(new Event('meterscope-update', { cancelable: true })) && !isWarned) {
      isWarned = true;
      element('update-text').textContent = 'The capture is too large to outlive the update. Export it first, or press again to update without it.';
    } else if (worker.state === 'activated') {
      location.reload();
    } else {
      worker.addEventListener('statechange', () => worker.state === 'activated' && location.reload());
      worker.postMessage('activate');
    }
  };
  element('update').hidden = false;
  element('update-now').onclick = update;
  // Under `trunk serve` each change is a new version.
  if (document.getElementById('reloader')) update();
}

async function workOffline() {
  const registration = await navigator.serviceWorker.register('service-worker.js');
  /** @param {ServiceWorker | null} worker */
  const watch = (worker) => {
    const check = () => worker?.state === 'installed' && navigator.serviceWorker.controller && offerUpdate(worker);
    worker?.addEventListener('statechange', check);
    check();
  };
  watch(registration.waiting ?? registration.installing);
  registration.addEventListener('updatefound', () => watch(registration.installing));
  if (document.getElementById('reloader')) await registration.update();
}

element('crash-reload').onclick = () => location.reload();
// Outside a secure context there is no service worker, and the page works online only.
start()
  .then(() => ('serviceWorker' in navigator && location.protocol !== 'file:' ? workOffline() : undefined))
  .catch((error) => console.warn('Not available offline:', error));
