// Starts the app, and offers an update when the service worker has one.

import runModule from 'bindings';

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

async function start() {
  // An unfinished frame holds back the load event, so that window.meterscope exists once the page has loaded.
  const hold = document.body.appendChild(Object.assign(document.createElement('iframe'), { hidden: true }));
  hold.contentDocument?.open();
  try {
    const started = new Promise((resolve) => addEventListener('meterscope-started', resolve));
    await runModule({ module_or_path: 'meterscope_bg.wasm' });
    element('loading').remove();
    await started;
  } catch (error) {
    element('loading-text').textContent = `Meterscope could not start (${error}). Check the connection and reload.`;
  } finally {
    hold.contentDocument?.close();
    hold.remove();
  }
}

/** @param {ServiceWorker} worker */
function offerUpdate(worker) {
  element('update').hidden = false;
  element('update-now').onclick = () => {
    if (document.body.hasAttribute('data-busy')) {
      element('update-text').textContent = 'The bus is at work. Let it finish or stop it, then update.';
    } else if (worker.state === 'activated') {
      location.reload();
    } else {
      worker.addEventListener('statechange', () => worker.state === 'activated' && location.reload());
      worker.postMessage('activate');
    }
  };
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
}

element('crash-reload').onclick = () => location.reload();
await start();
// Outside a secure context there is no service worker, and the page works online only.
if ('serviceWorker' in navigator) workOffline().catch((error) => console.warn('Not available offline:', error));
