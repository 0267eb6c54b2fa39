// The longest task on the page's thread during each import and export, at the limits of docs/limits.md.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** @typedef {import('playwright-core').Page} Page */

const METERS = 5000;
const MOST_ROWS = 100_000;
const MOST_COLUMNS = 256;
const MOST_KEYS = 24_000;
const MOST_REGISTERS = 1000;
const LIST_BYTES = 8 << 20;
const SAVED_SITE_BYTES = 32 << 20;
/** No task may take longer. */
const LIMIT_MILLIS = 200;
/** The page saves and decodes after it has shown a result. It counts as done once it has been idle for this long. */
const IDLE_MILLIS = 1500;

/** @param {number} count @param {(index: number) => string} line */
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
/** @param {number} index */
const meterId = (index) => String(20_000_000 + index);

/** Notes the long tasks. It runs in the page. */
function observeTasks() {
  /** @type {number[]} */
  const tasks = [];
  Reflect.set(globalThis, 'longTasks', tasks);
  new PerformanceObserver((list) => tasks.push(...list.getEntries().map((task) => task.duration))).observe({ type: 'longtask' });
}

/** Waits until the page's thread has had next to nothing to do for `idleMillis`. It runs in the page. @param {number} idleMillis */
async function untilIdle(idleMillis) {
  const stepMillis = 10;
  let busyAt = performance.now();
  while (performance.now() - busyAt < idleMillis) {
    const before = performance.now();
    await new Promise((resolve) => setTimeout(resolve, stepMillis));
    if (performance.now() - before > 3 * stepMillis) busyAt = performance.now();
  }
}

/** Drives the page with CSS selectors and files on disk, since Playwright's other ways are long tasks themselves. */
class Bench {
  /** @param {Page} page @param {string} folder */
  constructor(page, folder) {
    this.page = page;
    this.folder = folder;
  }

  /** @param {string} url */
  async start(url) {
    this.page.setDefaultTimeout(60_000);
    await this.page.addInitScript(observeTasks);
    await this.page.goto(`${url}#/console`);
  }

  /** @param {string} name */
  press(name) {
    return this.page.locator(`button:text-is("${name}")`).last().click();
  }

  /** @param {string} text */
  shows(text) {
    return this.page.locator(':is(.notice, dialog [role=status], dialog h2)', { hasText: text }).first().waitFor();
  }

  /** @param {string} name @param {string} content */
  write(name, content) {
    const file = path.join(this.folder, name);
    fs.writeFileSync(file, content);
    return file;
  }

  /** @param {string} label @param {string} file @param {string} text What shows once it is read. */
  async open(label, file, text) {
    await this.page.locator('.file-button', { hasText: label }).locator('input').setInputFiles(file);
    await this.shows(text);
  }

  /** @param {string} button @param {string} text What shows once it is done. */
  async confirm(button, text) {
    await this.press(button);
    await this.shows(text);
  }

  /** @param {string} button */
  async save(button) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.press(button)]);
    const file = path.join(this.folder, download.suggestedFilename());
    await download.saveAs(file);
    return file;
  }

  /** Prints the longest task from the start of `work` until the page is idle. @template T @param {string} what @param {() => Promise<T>} work */
  async measure(what, work) {
    await this.page.evaluate(untilIdle, IDLE_MILLIS / 3);
    await this.page.evaluate(() => Reflect.get(globalThis, 'longTasks').splice(0));
    const start = performance.now();
    const result = await work();
    const seconds = (performance.now() - start) / 1000;
    await this.page.evaluate(untilIdle, IDLE_MILLIS);

    const longest = Math.max(0, ...(await this.page.evaluate(() => Reflect.get(globalThis, 'longTasks'))));
    // The browser reports only tasks of 50 ms or more.
    const figure = longest ? `${longest.toFixed(0)} ms` : 'under 50 ms';
    const mark = longest > LIMIT_MILLIS ? `, OVER THE LIMIT of ${LIMIT_MILLIS} ms` : '';
    console.log(`${what}: done in ${seconds.toFixed(1)} s, longest task ${figure}${mark}`);
    return result;
  }
}

/** @param {Bench} bench */
async function meterLists(bench) {
  const badRows = bench.write('bad.csv', `Meter ID,Place\n${lines(MOST_ROWS - 1, (index) => `follows,Flat ${index} ${'left '.repeat(12)}`)}`);
  await bench.measure('Previewing 100,000 rows that cannot be used', () => bench.open('Import list', badRows, '99999 rows not used'));
  await bench.press('Cancel');

  const notes = MOST_COLUMNS - 2;
  const cell = ',x'.padEnd(Math.floor(LIST_BYTES / METERS / MOST_COLUMNS), 'y');
  const wide = bench.write('wide.csv', `Meter ID,Place${',Note'.repeat(notes)}\n${lines(METERS, (index) => `${meterId(index)},Flat ${index}${cell.repeat(notes)}`)}`);
  await bench.measure('Previewing 5,000 meters in 256 columns', () => bench.open('Import list', wide, '5000 meters'));
  await bench.measure('Changing the meaning of a column', async () => {
    await bench.page.locator('.column-preview select').nth(2).selectOption({ label: 'Place' });
    await bench.page.locator('.column-preview th.used').nth(2).waitFor();
  });
  await bench.measure('Importing and saving them', () => bench.confirm('Import 5,000 meters', 'Imported 5,000 meters'));

  await bench.press('Report');
  const workbook = await bench.save('Save as xlsx');
  await bench.page.goBack();
  await bench.measure('Reading an xlsx of 5,000 meters', () => bench.open('Import list', workbook, 'Import a saved site'));
  await bench.measure('Adding its meters', () => bench.confirm('Add its meters to this site', 'Imported 5,000 meters'));
}

/** @param {Bench} bench */
async function keyList(bench) {
  const key = (/** @type {number} */ index) => index.toString(16).padStart(32, 'c7');
  const file = bench.write('keys.csv', `Meter ID,Key\n${lines(MOST_KEYS, (index) => `${meterId(index)},${key(index)}`)}`);
  await bench.page.evaluate(() => (location.hash = '#/analyse?hex=E5'));
  await bench.press('Keys');
  await bench.measure('Previewing 24,000 keys', () => bench.open('Import keys', file, '24000 keys'));
  await bench.measure('Importing them', () => bench.confirm('Import 24,000 keys', '24,000 new keys added'));
}

/** @param {Bench} bench */
async function registerList(bench) {
  const row = (/** @type {number} */ index) => (index < MOST_REGISTERS ? `${2 * index},Value ${index},uint32` : 'reserved,Reserved,uint32');
  const file = bench.write('registers.csv', `Address,Name,Type\n${lines(MOST_ROWS - 1, row)}`);
  await bench.page.getByRole('combobox', { name: 'Protocol' }).selectOption({ label: 'Modbus RTU' });
  await bench.press('Try the demo bus');
  await bench.press('Read');
  await bench.page.getByRole('tab', { name: 'Registers' }).click();
  await bench.measure('Previewing 1,000 registers among 100,000 rows', async () => {
    await bench.open('Import a register list', file, 'Say how this list counts');
    await bench.page.locator('dialog .fields select').first().selectOption({ index: 1 });
    await bench.shows('1000 registers');
  });
  await bench.measure('Adding them', () => bench.confirm('Add these registers', 'Added 1,000 registers'));
}

/** The `count` telegrams of one readout, with 16 records each. It runs in the page. @param {number} count @returns {string[]} */
function buildTelegrams(count) {
  return Array.from({ length: count }, (_, telegram) => {
    const records = Array.from({ length: 16 }, (_, index) => ({ quantity: '13', storage: 16 * telegram + index, value: '1234' }));
    return Reflect.get(globalThis, 'meterscope').build({ command: 'rsp-ud', id: '00000000', manufacturer: 'PAD', version: 1, medium: 'Water', records });
  });
}

/** `telegram` as the meter with `id` would send it. @param {string} telegram @param {string} id */
function sentBy(telegram, id) {
  const frame = Buffer.from(telegram.replaceAll(' ', ''), 'hex');
  const idStart = 7;
  Buffer.from(id, 'hex').reverse().copy(frame, idStart);
  frame[frame.length - 2] = frame.subarray(4, -2).reduce((sum, byte) => sum + byte);
  return frame.toString('hex').toUpperCase();
}

/** A full site whose meters have each sent `telegrams`. @param {string[]} telegrams */
function savedSite(telegrams) {
  const time = '2026-03-01T10:00:00';
  const meter = (/** @type {number} */ key) => {
    const id = meterId(key);
    const frames = telegrams.flatMap((telegram, index) => [index % 2 ? 'TX mbus 105BFD5816' : 'TX mbus 107BFD7816', `RX mbus ${sentBy(telegram, id)}`]);
    const stamp = [key, 0, 0];
    return {
      key,
      protocol: 'mbus',
      identity: `${id}24400107`,
      line: { baud: 2400, data_bits: 8, parity: 'even', stop_bits: 1 },
      label: `Flat ${key}`,
      reading: { name: 'Volume', value: `${key}e0`, unit: 'm³', shown: `${key}.000 m³`, time },
      readout: { time, frames, gave_reading: true },
      stamps: { listed: stamp, seen: stamp, tried: stamp, readout: stamp, reading: stamp },
    };
  };
  const rows = Array.from({ length: METERS }, (_, index) => meter(index + 1));
  return JSON.stringify({ format: 3, name: 'Full', technician: '', writes: [], clock: [METERS, 0, 0], meters: rows });
}

/** Opens 5,000 read meters as a site, and gives their file. @param {Bench} bench @param {number} telegrams */
async function openFullSite(bench, telegrams) {
  const json = savedSite(await bench.page.evaluate(buildTelegrams, telegrams));
  if (json.length > SAVED_SITE_BYTES) throw new Error('The saved site is past the limit');
  const file = bench.write('site.json', json);

  const size = `${(json.length / 2 ** 20).toFixed(0)} MiB`;
  await bench.measure(`Reading 5,000 read meters from ${size} of JSON`, () => bench.open('Import list', file, 'Import a saved site'));
  await bench.measure('Opening and saving them as a site', () => bench.confirm('Open as its own site', 'Opened as a site of its own'));
  return file;
}

/** @param {Bench} bench @param {string[]} buttons */
async function siteExports(bench, buttons) {
  await bench.press('Manage…');
  for (const button of buttons) await bench.measure(button, () => bench.save(button));
  await bench.page.keyboard.press('Escape');
}

/** @param {Bench} bench @param {string} file */
async function earlierList(bench, file) {
  await bench.press('Report');
  await bench.measure('Opening that file as the earlier list', async () => {
    await bench.page.locator('.file-button input').setInputFiles(file);
    await bench.page.locator('option', { hasText: 'site.json' }).waitFor({ state: 'attached' });
  });
}

/** @param {Bench} bench */
async function fullSite(bench) {
  const file = await openFullSite(bench, 1);
  await siteExports(bench, ['Site as JSON', 'Site as CSV', 'Export all records as CSV', 'Export all records as xlsx']);
  await earlierList(bench, file);
  await bench.measure('Save as xlsx, with consumption', () => bench.save('Save as xlsx'));
}

/** @param {Bench} bench */
async function largestSite(bench) {
  // With so many, the file comes close to its limit.
  const telegrams = 18;
  const file = await openFullSite(bench, telegrams);
  await siteExports(bench, ['Site as JSON', 'Site as CSV']);
  await earlierList(bench, file);
}

/**
 * @param {(measure: (page: Page) => Promise<void>) => Promise<void>} inNewProfile Gives a page with empty storage.
 * @param {string} url
 */
export async function benchSpreadsheets(inNewProfile, url) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'meterscope-'));
  try {
    for (const part of [meterLists, keyList, registerList, fullSite, largestSite]) {
      await inNewProfile(async (page) => {
        const bench = new Bench(page, folder);
        await bench.start(url);
        await part(bench);
      });
    }
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}
