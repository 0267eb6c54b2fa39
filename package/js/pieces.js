// An input as pieces for the decoder, each with what the input did next.
import fs from 'node:fs';
import { Flow } from './module.js';

/** An input up to this size is recognised as a whole, as in the page. */
const PIECE = 128 << 10;
const PAUSE_MS = 100;
/** Longer than a meter takes to answer. */
const SILENCE_MS = 2000;
/** A steady trickle is handed on at least this often. */
const LONGEST_WAIT_MS = 500;

/** @typedef {[Uint8Array, Flow]} Piece */

/** @param {import('./arguments.js').Input} input @returns {Iterable<Piece> | AsyncIterable<Piece>} */
export function piecesOf(input) {
  if ('text' in input) return [[Buffer.from(input.text), Flow.Ended]];
  const descriptor = input.file === '-' ? 0 : fs.openSync(input.file, 'r');
  const kind = fs.fstatSync(descriptor);
  if (kind.isFile() || kind.isDirectory()) return ofFile(descriptor);
  return ofStream(input.file === '-' ? process.stdin : fs.createReadStream(input.file, { fd: descriptor }));
}

/** @param {number} descriptor @returns {Iterable<Piece>} */
function* ofFile(descriptor) {
  const buffer = Buffer.alloc(PIECE);
  try {
    for (let length = PIECE; length === PIECE; ) {
      length = fill(buffer, descriptor);
      yield [buffer.subarray(0, length), length === PIECE ? Flow.Running : Flow.Ended];
    }
  } finally {
    if (descriptor !== 0) fs.closeSync(descriptor);
  }
}

/** A read may stop short before the file's end. @param {Buffer} buffer @param {number} descriptor */
function fill(buffer, descriptor) {
  let length = 0;
  for (let more = 1; more > 0 && length < buffer.length; length += more) {
    more = fs.readSync(descriptor, buffer, length, buffer.length - length, null);
  }
  return length;
}

/** @param {import('node:stream').Readable} stream @returns {AsyncIterable<Piece>} */
async function* ofStream(stream) {
  const chunks = stream[Symbol.asyncIterator]();
  /** @type {Buffer[]} */
  const held = [];
  let [size, since] = [0, 0];
  /** @param {Flow} flow @returns {Piece} */
  const piece = (flow) => {
    size = 0;
    return [Buffer.concat(held.splice(0)), flow];
  };
  try {
    for (;;) {
      const next = chunks.next();
      if (!(await settlesWithin(next, PAUSE_MS))) {
        yield piece(Flow.Paused);
        if (!(await settlesWithin(next, SILENCE_MS))) yield piece(Flow.Silent);
      }
      const { done, value } = await next;
      if (done) return yield piece(Flow.Ended);
      if (size === 0) since = performance.now();
      held.push(value);
      size += value.length;
      if (size >= PIECE || performance.now() - since > LONGEST_WAIT_MS) yield piece(Flow.Running);
    }
  } finally {
    stream.destroy();
  }
}

/** @param {Promise<unknown>} promise @param {number} milliseconds @returns {Promise<boolean>} */
function settlesWithin(promise, milliseconds) {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, milliseconds, false);
    const settled = () => {
      clearTimeout(timer);
      resolve(true);
    };
    promise.then(settled, settled);
  });
}
