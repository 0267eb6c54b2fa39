// Starts the app, explains a wrong way of serving it, and offers an update when the service worker has one.
// It is a classic script, because a module would not even load where the explanation is needed.

/** The page is served in a way that cannot work. The message says what to change. */
class ServingError extends Error {}

/** @param {string} id */
function element(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {Response} response */
function mimeType(response) {
  return response.headers.get('content-type')?.split(';')[0] ?? 'no type';
}

function isOpenedAsFile() {
  return location.protocol === 'file:';
}

/** Only `trunk serve` adds the script that reloads the page. */
function isServedByTrunk() {
  return document.getElementById('reloader') !== null;
}

/**
 * Moves the progress bar as the module arrives.
 * @param {Response} response
 * @param {number} totalBytes
 */
async function showProgress(response, totalBytes) {
  if (!response.body) return;
  const bar = /** @type {HTMLProgressElement} */ (element('loading-bar'));
  const reader = response.body.getReader();

  let loadedBytes = 0;
  while (true) {
    const { value: chunk } = await reader.read();
    if (!chunk) return;
    loadedBytes += chunk.length;
    bar.value = loadedBytes / totalBytes;
  }
}

/**
 * Loads the JavaScript that wasm-bindgen wrote, and gives its function that starts the module.
 * @param {string} url
 * @returns {Promise<(options: { module_or_path: Response }) => Promise<unknown>>}
 */
async function loadBindings(url) {
  try {
    const bindings = await import(url);
    return bindings.default;
  } catch (error) {
    // A failed import does not say why, so the file is fetched again to see its type.
    const response = await fetch(url);
    const type = mimeType(response);
    if (!response.ok || type.includes('javascript')) throw error;
    throw new ServingError(`The server sends .js files as “${type}”. Set it to send them as “text/javascript”.`, { cause: error });
  }
}

/**
 * Only with the right type can the browser compile the module while it downloads.
 * @param {Response} response
 */
function warnOfWrongModuleType(response) {
  const type = mimeType(response);
  if (type === 'application/wasm') return;

  const banner = element('serving');
  banner.textContent = `The server sends the .wasm file with the MIME type “${type}”, so the page starts slowly. Set it to send “application/wasm”.`;
  banner.hidden = false;
}

async function loadAndRunModule() {
  if (isOpenedAsFile()) {
    const advice = 'Put the folder on any web server, or run “python3 -m http.server” in it and open http://localhost:8000.';
    throw new ServingError(`It was opened as a file (file://), from which browsers run no WebAssembly. ${advice}`);
  }

  // Trunk.toml has Trunk write the names of the two files into this element.
  const { js = '', wasm = '', size } = element('module').dataset;
  const bindingsUrl = new URL(js, location.href).href;
  const [runModule, response] = await Promise.all([loadBindings(bindingsUrl), fetch(wasm)]);
  if (!response.ok) throw new Error(`the server answers ${response.status} for ${wasm}`);

  warnOfWrongModuleType(response);
  // If the download breaks off, runModule fails too and reports it.
  showProgress(response.clone(), Number(size)).catch(() => {});
  await runModule({ module_or_path: response });
}

/**
 * Holds back the page's load event with a frame that stays unfinished.
 * @returns {() => void} Lets the event fire.
 */
function delayLoadEvent() {
  const frame = document.createElement('iframe');
  frame.hidden = true;
  document.body.appendChild(frame);
  frame.contentDocument?.open();

  return () => {
    frame.contentDocument?.close();
    frame.remove();
  };
}

/** @param {unknown} error */
function showStartFailure(error) {
  const text = element('loading-text');
  if (error instanceof ServingError) {
    text.textContent = `Meterscope could not start. ${error.message}`;
  } else {
    text.textContent = `Meterscope could not start (${error}). Check the connection and reload.`;
  }
  element('loading-bar').hidden = true;
}

async function startApp() {
  // Scripts may count on window.meterscope once the page has loaded.
  const allowLoadEvent = delayLoadEvent();
  try {
    await loadAndRunModule();
    element('loading').remove();
  } catch (error) {
    showStartFailure(error);
  } finally {
    allowLoadEvent();
  }
}

/** Asks the app to save the capture for the reload. It cancels the event if the capture is too large for that. */
function saveCapture() {
  return dispatchEvent(new Event('meterscope-update', { cancelable: true }));
}

/** @param {ServiceWorker} worker The new version's. */
function activateAndReload(worker) {
  // Another tab may have activated it already.
  if (worker.state === 'activated') {
    location.reload();
    return;
  }
  worker.addEventListener('statechange', () => {
    if (worker.state === 'activated') location.reload();
  });
  worker.postMessage('activate');
}

/** @param {ServiceWorker} worker The new version's. */
function offerUpdate(worker) {
  let hasWarnedOfLoss = false;

  function update() {
    if (document.body.hasAttribute('data-busy')) {
      element('update-text').textContent = 'The bus is at work. Let it finish or stop it, then update.';
      return;
    }
    const isCaptureSaved = saveCapture();
    if (!isCaptureSaved && !hasWarnedOfLoss) {
      hasWarnedOfLoss = true;
      element('update-text').textContent = 'The capture is too large to outlive the update. Export it first, or press again to update without it.';
      return;
    }
    activateAndReload(worker);
  }

  element('update').hidden = false;
  element('update-now').onclick = update;
  // Under `trunk serve` each change is a new version, which the developer wants at once.
  if (isServedByTrunk()) update();
}

/** @param {ServiceWorker | null} worker */
function offerUpdateOnceInstalled(worker) {
  if (!worker) return;

  const offerIfInstalled = () => {
    // With no worker in control this is the first visit, and there is no older version to replace.
    const isUpdate = navigator.serviceWorker.controller !== null;
    if (worker.state === 'installed' && isUpdate) offerUpdate(worker);
  };
  worker.addEventListener('statechange', offerIfInstalled);
  offerIfInstalled();
}

/** Waits until the page has been painted. A hidden tab is not painted, and so waits only a while. */
function painted() {
  const HIDDEN_TAB_MILLIS = 3000;
  return new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, HIDDEN_TAB_MILLIS);
  });
}

async function enableOfflineUse() {
  // Outside a secure context there is no service worker, and the page works online only.
  if (!('serviceWorker' in navigator) || isOpenedAsFile()) return;

  // The service worker fetches the whole site, with the spreadsheet worker. A link's answer comes first.
  await painted();
  const registration = await navigator.serviceWorker.register('service-worker.js');
  offerUpdateOnceInstalled(registration.waiting ?? registration.installing);
  registration.addEventListener('updatefound', () => offerUpdateOnceInstalled(registration.installing));
  if (isServedByTrunk()) await registration.update();
}

element('crash-reload').onclick = () => location.reload();
startApp()
  .then(enableOfflineUse)
  .catch((error) => console.warn('Not available offline:', error));
