// A SerialPort that follows the specification's rules on streams and locks, and does what a test tells it.
globalThis.port = {
  calls: [],
  isOpen: false,
  isGone: false,
  refusesToOpen: false,
  fastestRate: Infinity,
  streams: {},
  // By the name of a call, a function that runs first. The call waits for its result.
  before: {},

  // The next such call does not settle until resume() is called.
  hang(call) {
    this.before[call] = () => {
      delete this.before[call];
      return new Promise((resolve) => (this.resume = resolve));
    };
  },

  get readable() {
    if (!this.isOpen || this.isGone) return null;
    this.streams.readable ??= new ReadableStream({
      start: (controller) => (this.controller = controller),
      cancel: async () => {
        await this.before.cancel?.();
        this.streams.readable = null;
      },
    });
    return this.streams.readable;
  },

  get writable() {
    if (!this.isOpen || this.isGone) return null;
    this.streams.writable ??= new WritableStream({
      write: async (chunk, { signal }) => {
        await this.before.write?.();
        if (!signal.aborted) this.calls.push(`write ${chunk}`);
      },
      close: async () => {
        await this.before.drain?.();
        this.streams.writable = null;
      },
      abort: () => (this.streams.writable = null),
    });
    return this.streams.writable;
  },

  async open({ baudRate, parity, bufferSize }) {
    await this.before.open?.();
    if (this.refusesToOpen || this.isGone || baudRate > this.fastestRate) {
      throw new DOMException('Failed to open serial port.', 'NetworkError');
    }
    if (this.isOpen || bufferSize < 4096) throw new DOMException('', 'InvalidStateError');
    this.isOpen = true;
    this.calls.push(`open ${baudRate} ${parity}`);
  },

  async close() {
    if (Object.values(this.streams).some((stream) => stream?.locked)) throw new TypeError('A stream is locked.');
    await this.before.close?.();
    this.isOpen = false;
    this.calls.push('close');
  },

  async setSignals({ dataTerminalReady, requestToSend }) {
    await this.before.setSignals?.();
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
