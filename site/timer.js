// A worker's timers are not slowed in a hidden tab.
self.onmessage = (/** @type {MessageEvent<[id: number, delay: number]>} */ { data: [id, delay] }) => {
  setTimeout(() => self.postMessage(id), delay);
};
