// The figures of the npm package. Usage: bench-package.mjs FOLDER, which holds m-bus-parser's module.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { install } from './install.mjs';

const ROUNDS = 100;
const REPLY = '68 15 15 68 08 03 72 64 16 10 23 C4 18 01 02 00 00 00 00 04 05 FD 85 0A 00 9E 16';
const folder = path.resolve(process.argv[2] ?? '');
const { library, command } = await install(fs.mkdtempSync(path.join(folder, 'installed')));

/** @param {() => unknown} work */
function milliseconds(work) {
  const start = performance.now();
  work();
  return performance.now() - start;
}

/** @param {string} corpus */
async function againstMBusParser(corpus) {
  fs.writeFileSync(path.join(folder, 'package.json'), '{ "type": "module" }');
  const rival = await import(pathToFileURL(path.join(folder, 'module.js')).href);
  rival.initSync({ module: fs.readFileSync(path.join(folder, 'module_bg.wasm')) });
  const isRead = (/** @type {string} */ hex) => {
    try {
      return Boolean(rival.toObject(hex));
    } catch {
      return false;
    }
  };
  const lines = fs.readFileSync(path.join(corpus, 'wired.jsonl'), 'utf8').trim().split('\n');
  const frames = lines.map((line) => String(JSON.parse(line).hex)).filter(isRead);
  /** @type {((hex: string) => unknown)[]} */
  const ways = [
    (hex) => library.decode(hex, { fields: false }),
    (hex) => library.decode(hex),
    (hex) => rival.toObject(hex),
    (hex) => JSON.parse(rival.toJson(hex)),
  ];
  // By turns, so that a shared machine's changes of speed hit all alike.
  const rounds = Array.from({ length: ROUNDS }, () => ways.map((way) => milliseconds(() => frames.forEach((hex) => way(hex)))));
  const [ours = NaN, withFields = NaN, theirs = NaN, theirsByJson = NaN] = ways.map(
    (_, way) => (1000 * Math.min(...rounds.map((round) => round[way] ?? NaN))) / frames.length,
  );
  const against = (/** @type {number} */ time) => `${time.toFixed(1)} µs, ${(time / ours).toFixed(2)} times as long`;
  console.log(`Hex to objects, ${frames.length} frames: ${ours.toFixed(1)} µs a frame without fields, ${withFields.toFixed(1)} µs with them`);
  console.log(`  m-bus-parser, bound as in its own package: ${against(theirs)}; through JSON.parse: ${against(theirsByJson)}`);
}

/** Processor time, which other work on the machine hardly moves. @param {string} format @param {string} log */
function runCommand(format, log) {
  const tellUsage = 'data:text/javascript,process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))';
  const result = spawnSync(process.execPath, ['--import', tellUsage, command, '--format', format, log], { stdio: ['ignore', 'ignore', 'pipe'] });
  if (result.status !== 0) throw new Error(String(result.stderr));
  /** @type {NodeJS.ResourceUsage} */
  const usage = JSON.parse(String(result.stderr));
  return { seconds: (usage.userCPUTime + usage.systemCPUTime) / 1e6, peak: usage.maxRSS / 1024 };
}

function growth() {
  const [short = '', long = ''] = [50_000, 500_000].map((lines) => {
    const log = path.join(folder, `${lines}.log`);
    fs.writeFileSync(log, `10:15:02 TX 10 7B 03 7E 16\n10:15:03 RX ${REPLY}\n`.repeat(lines / 2));
    return log;
  });
  for (const format of ['table', 'json', 'csv']) {
    const [small, large] = [runCommand(format, short), runCommand(format, long)];
    console.log(
      `The command, 50,000 against 500,000 lines to ${format}: ${(large.seconds / small.seconds).toFixed(1)} times the processor time ` +
        `(${large.seconds.toFixed(1)} s), ${small.peak.toFixed(0)} against ${large.peak.toFixed(0)} MiB`,
    );
  }
}

if (process.env.METERSCOPE_CORPUS) await againstMBusParser(process.env.METERSCOPE_CORPUS);
else console.log('Hex to objects: skipped, there is no corpus');
growth();
