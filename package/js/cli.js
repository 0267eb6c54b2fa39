#!/usr/bin/env node
// The meterscope command.
import { once } from 'node:events';
import { HELP, decodeOptions, messageOf, parse } from './arguments.js';
import { Decoder, Flow, listProfiles, version } from './module.js';
import { piecesOf } from './pieces.js';

const [INTACT, DAMAGED, WRONG_USE] = [0, 1, 2];

/** @param {string} message */
const tell = (message) => console.error(`meterscope: ${message.replace(/\p{Cc}/gu, ' ')}`);

/** Waits for a slow reader, so that the output does not pile up in memory. @param {string} text */
async function write(text) {
  if (!process.stdout.write(text)) await once(process.stdout, 'drain');
}

/** @param {Decoder} decoder */
async function writeSettled(decoder) {
  for (let text = decoder.text(); text; text = decoder.text()) await write(text);
}

/** False if the input could not be read to its end. @param {Decoder} decoder @param {import('./arguments.js').Input} input */
async function decodeInput(decoder, input) {
  const name = 'file' in input && input.file !== '-' ? `${input.file}: ` : '';
  try {
    for await (const [bytes, flow] of piecesOf(input)) {
      for (const remark of decoder.add(bytes, flow)) tell(name + remark);
      await writeSettled(decoder);
    }
    return true;
  } catch (error) {
    tell(name + messageOf(error));
    decoder.add(new Uint8Array(), Flow.Ended);
    await writeSettled(decoder);
    return false;
  }
}

async function run() {
  const { flags, inputs } = parse(process.argv.slice(2));
  const answer = flags.help ? HELP : flags.version ? `${version}\n` : flags['list-profiles'] && listProfiles();
  if (answer) return write(answer).then(() => INTACT);
  if (inputs.length === 0 && process.stdin.isTTY) throw new Error('Give a frame, a file, or - to type frames. --help shows more.');

  const decoder = new Decoder(flags.format, decodeOptions(flags));
  let isAllRead = true;
  for (const input of inputs.length > 0 ? inputs : [{ file: '-' }]) {
    if (!(await decodeInput(decoder, input))) isAllRead = false;
  }
  if (decoder.damaged > 0) tell(`Damaged: ${decoder.damaged} of ${decoder.frames} ${decoder.frames === 1 ? 'frame' : 'frames'}.`);
  if (!isAllRead) return WRONG_USE;
  if (decoder.frames === 0 && !decoder.hasFailed) tell('The input holds no frame.');
  return decoder.damaged > 0 || decoder.frames === 0 || decoder.hasFailed ? DAMAGED : INTACT;
}

process.stdout.on('error', (error) => {
  // A reader such as head has seen enough.
  if (error.code === 'EPIPE') process.exit(INTACT);
  tell(`The output cannot be written: ${error.message}`);
  process.exit(WRONG_USE);
});

process.exitCode = await run().catch((error) => {
  const isUnknown = error.code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION';
  tell(isUnknown ? `${error.message.split('. ')[0]}. --help lists the options.` : messageOf(error));
  return WRONG_USE;
});
