// The console with a full site: 5,000 meters that each keep a readout, and 100,000 polled values.
import { quantile } from './quantile.mjs';

/** @typedef {import('playwright-core').Page} Page */

const METERS = 5000;
const VALUES = 100_000;

/** @param {Page} page @param {string} name */
const button = (page, name) => page.getByRole('button', { name, exact: true });

/** Stores the site as the page would. It runs in the page. @param {{ meters: number, values: number }} size */
async function storeSite({ meters, values }) {
  const time = '2026-03-01T10:00:00';
  /** @type {IDBDatabase} */
  const database = await new Promise((resolve) => {
    const opening = indexedDB.open('meterscope');
    opening.onsuccess = () => resolve(opening.result);
  });
  const transaction = database.transaction('texts', 'readwrite');
  const store = transaction.objectStore('texts');
  const put = (/** @type {string} */ key, /** @type {object} */ value) => store.put(JSON.stringify(value), key);
  put('site', { format: 3, name: 'Full', technician: '', writes: [], revision: [0, 1], clock: [meters, 0, 0] });
  for (let key = 1; key <= meters; key++) {
    const id = String(key).padStart(8, '0');
    const records = Array.from({ length: 16 }, (_, storage) => ({ quantity: '13', storage, value: String(key) }));
    const reply = Reflect.get(globalThis, 'meterscope').build({ command: 'rsp-ud', id, manufacturer: 'PAD', version: 1, medium: 'Water', records });
    const stamp = [key, 0, 0];
    put(`meter/site|${key}`, {
      key,
      protocol: 'mbus',
      identity: `${id}24400107`,
      line: { baud: 2400, data_bits: 8, parity: 'even', stop_bits: 1 },
      label: `Flat ${key}`,
      // Every tenth meter needs attention.
      fault: key % 10 ? null : 'No reply.',
      reading: { name: 'Volume', value: `${key}e0`, unit: 'm³', shown: `${key}.000 m³`, time },
      readout: { time, frames: ['TX mbus 107BFD7816', `RX mbus ${reply.replaceAll(' ', '')}`], gave_reading: true },
      stamps: { listed: stamp, seen: stamp, tried: stamp, readout: stamp, reading: stamp },
    });
  }

  const samplesARecord = 250;
  const firstUnixTime = 1_772_000_000;
  for (let first = 0; first < values; first += samplesARecord) {
    const sample = (/** @type {number} */ index) => ({ time: firstUnixTime + index, name: '00000001 Volume', value: String(index), unit: 'm³', fault: '', meter: [1, [1, 0, 0]] });
    const samples = Array.from({ length: samplesARecord }, (_, index) => sample(first + index));
    const firstMilliseconds = String((firstUnixTime + first) * 1000).padStart(15, '0');
    put(`values/site|${firstMilliseconds}-0`, { format: 2, samples });
  }
  await new Promise((resolve) => (transaction.oncomplete = resolve));
  database.close();
}

/** Notes the long tasks, and the keys that are written to the storage. It runs in the page. */
function observeTasksAndWrites() {
  /** @type {{ tasks: number[], keys: string[] }} */
  const seen = { tasks: [], keys: [] };
  Reflect.set(globalThis, 'seen', seen);
  new PerformanceObserver((list) => seen.tasks.push(...list.getEntries().map((task) => task.duration))).observe({ type: 'longtask' });
  const put = IDBObjectStore.prototype.put;
  IDBObjectStore.prototype.put = function (/** @type {unknown} */ value, /** @type {IDBValidKey=} */ key) {
    seen.keys.push(String(key));
    return put.call(this, value, key);
  };
}

/** The longest task and the written keys, from the start of `work` until 2 s after it. @param {Page} page @param {() => Promise<unknown>} work */
async function during(page, work) {
  await page.evaluate(() => Object.assign(Reflect.get(globalThis, 'seen'), { tasks: [], keys: [] }));
  await work();
  await page.waitForTimeout(2000);
  /** @type {{ tasks: number[], keys: string[] }} */
  const { tasks, keys } = await page.evaluate(() => Reflect.get(globalThis, 'seen'));
  // The browser reports only tasks of 50 ms or more.
  const longest = tasks.length ? `${Math.max(...tasks).toFixed(0)} ms` : 'under 50 ms';
  return { longest, keys: new Set(keys) };
}

/** The time of each of 100 keystrokes in `field`, until the list has it and is laid out. @param {HTMLInputElement} field */
async function typeIn(field) {
  const warmUps = 10;
  const times = [];
  for (let key = 0; key < warmUps + 100; key++) {
    field.value = `Cellar ${key}`;
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 100)));
    const start = performance.now();
    field.dispatchEvent(new Event('input', { bubbles: true }));
    // Leptos draws in microtasks, and each `await null` lets the next of them run.
    for (let turn = 0; document.querySelector('td.place')?.textContent !== field.value; turn++) {
      if (turn > 100_000) throw new Error('The list was not updated');
      await null;
    }
    // Views that come later in the queue count too.
    for (let turn = 0; turn < 5000; turn++) await null;
    // This forces the layout.
    document.body.getBoundingClientRect();
    times.push(performance.now() - start);
  }
  return times.slice(warmUps);
}

/**
 * The times of 50 scrolls, sorts or changes of a filter, each until the table is drawn anew and laid out.
 * @param {HTMLElement} control @param {'scroll' | 'click' | 'search'} action
 */
async function timeTable(control, action) {
  const warmUps = 6;
  const table = /** @type {HTMLElement} */ (document.querySelector('table[aria-label=Meters]'));
  const times = [];
  for (let step = 1; step <= warmUps + 50; step++) {
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 100)));
    const before = table.textContent;
    const start = performance.now();
    if (action === 'click') control.click();
    if (action === 'scroll') {
      // More than a screen, so that each row is new.
      control.scrollTop = step * 2000;
      control.dispatchEvent(new Event('scroll'));
    }
    if (action === 'search') {
      Reflect.set(control, 'value', step % 2 ? 'flat 4' : 'flat');
      control.dispatchEvent(new Event('input', { bubbles: true }));
    }
    for (let turn = 0; turn < 5000; turn++) await null;
    document.body.getBoundingClientRect();
    times.push(performance.now() - start);
    if (table.textContent === before) throw new Error('The table was not updated');
  }
  return times.slice(warmUps);
}

/** Each control is used an even number of times, which leaves all meters in the table. @param {Page} page */
async function benchTable(page) {
  /** @type {[string, import('playwright-core').Locator, 'scroll' | 'click' | 'search'][]} */
  const steps = [
    ['Scrolling to new rows', page.getByRole('group', { name: 'Meters table' }), 'scroll'],
    ['Sorting by place', button(page, 'Place'), 'click'],
    ['Keystroke in the search', page.getByRole('textbox', { name: 'Search meters' }), 'search'],
    ['Problems only', page.getByRole('checkbox', { name: 'Problems only' }), 'click'],
    ['Sorting by state', button(page, 'State'), 'click'],
  ];
  for (const [name, control, action] of steps) {
    const times = await control.evaluate(timeTable, action);
    console.log(`${name}: median ${quantile(times).toFixed(1)} ms, 95th percentile ${quantile(times, 0.95).toFixed(1)} ms`);
  }
  await page.getByRole('textbox', { name: 'Search meters' }).clear();
  await button(page, 'Place').click();
}

/** @param {Page} page @param {string} url */
export async function benchFullSite(page, url) {
  page.setDefaultTimeout(120_000);
  await page.addInitScript(observeTasksAndWrites);
  await page.goto(`${url}#/console`);
  await page.getByText('Meters appear here').waitFor();
  await page.evaluate(storeSite, { meters: METERS, values: VALUES });
  await page.reload();
  await button(page, '00000001').waitFor();
  const listedAfter = await page.evaluate(() => performance.now());
  console.log(`5,000 meters with readouts: listed ${(listedAfter / 1000).toFixed(1)} s after a reload`);
  // The page decodes each readout again after a start.
  await page.waitForTimeout(10_000);
  await benchTable(page);

  await button(page, '00000001').click();
  await page.getByRole('table', { name: 'Records' }).waitFor();

  const typing = await during(page, async () => {
    const times = await page.getByRole('textbox', { name: 'Place' }).evaluate(typeIn);
    console.log(`Keystroke in Place: median ${quantile(times).toFixed(1)} ms, 95th percentile ${quantile(times, 0.95).toFixed(1)} ms`);
  });
  const meters = [...typing.keys].filter((key) => key.startsWith('meter/'));
  console.log(`Saving that place: ${meters.length} of 5,000 meters written, longest task ${typing.longest}`);

  const save = (/** @type {string} */ name) => () => Promise.all([page.waitForEvent('download'), button(page, name).click()]);
  await page.getByRole('tab', { name: 'Over time' }).click();
  await button(page, 'Values as CSV').waitFor();
  const csv = await during(page, save('Values as CSV'));
  console.log(`CSV of 100,000 polled values: longest task ${csv.longest}`);
  const report = await during(page, () => button(page, 'Report').click());
  console.log(`Report of 5,000 meters: longest task ${report.longest}`);
  const workbook = await during(page, save('Save as xlsx'));
  console.log(`Its xlsx: longest task ${workbook.longest}`);
}
