// A SerialPort that follows the specification's rules on streams and locks, and does what a test tells it.
globalThis.port = {
  calls: [],
  isOpen: false,
  isGone: false,
  refusesToOpen: false,
  streams: {},

  get readable() {
    if (!this.isOpen || this.isGone) return null;
    this.streams.readable ??= new ReadableStream({
      start: (controller) => (this.controller = controller),
      cancel: () => (this.streams.readable = null),
    });
    return this.streams.readable;
  },

  get writable() {
    if (!this.isOpen || this.isGone) return null;
    this.streams.writable ??= new WritableStream({
      write: (chunk) => this.calls.push(`write ${chunk}`),
      close: () => (this.streams.writable = null),
    });
    return this.streams.writable;
  },

  async open({ baudRate, parity, bufferSize }) {
    if (this.refusesToOpen) throw new DOMException('Failed to open serial port.', 'NetworkError');
    if (this.isOpen || bufferSize < 4096) throw new DOMException('', 'InvalidStateError');
    this.isOpen = true;
    this.calls.push(`open ${baudRate} ${parity}`);
  },

  async close() {
    if (Object.values(this.streams).some((stream) => stream?.locked)) throw new TypeError('A stream is locked.');
    this.isOpen = false;
    this.calls.push('close');
  },

  async setSignals({ dataTerminalReady, requestToSend }) {
    this.calls.push(`DTR ${dataTerminalReady}, RTS ${requestToSend}`);
  },

  deliver(...bytes) {
    this.controller.enqueue(new Uint8Array(bytes));
  },

  fail(name) {
    this.isGone = name === 'NetworkError';
    this.streams.readable = null;
    this.controller.error(new DOMException('', name));
  },
};
