// The page's figures, from the release build in dist/, in Chromium. Usage: node bench-page.mjs [page|spreadsheets]
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { chromium } from 'playwright-core';
import { benchFullSite } from './bench-site.mjs';
import { benchSpreadsheets } from './bench-spreadsheets.mjs';
import { args, executablePath } from './chromium.mjs';
import { quantile } from './quantile.mjs';
import { serve } from './serve.mjs';

const REPLY = '68 15 15 68 08 03 72 64 16 10 23 C4 18 01 02 00 00 00 00 04 05 FD 85 0A 00 9E 16';
/** 10 Mbit/s down and 2 Mbit/s up, in bytes a second, with 40 ms of latency. */
const NETWORK = { offline: false, latency: 40, downloadThroughput: 1_250_000, uploadThroughput: 250_000 };

/** What the server was asked for, by the page or by any worker. @type {{ name: string, bytes: number, time: number }[]} */
const requests = [];
const site = await serve('dist', { compress: true, onSent: (name, bytes) => requests.push({ name, bytes, time: Date.now() }) });

const browser = await chromium.launch({ executablePath, args });

/** Runs `measure` with an empty cache and storage. @template T @param {(page: import('playwright-core').Page) => Promise<T>} measure */
async function inNewProfile(measure) {
  const context = await browser.newContext({ locale: 'en-US', viewport: { width: 1366, height: 900 }, permissions: ['clipboard-read', 'clipboard-write'] });
  return measure(await context.newPage()).finally(() => context.close());
}

/** Notes in `globalThis.shownAt` when `selector` is first painted. @param {string} selector */
function watchFor(selector) {
  const observer = new MutationObserver(() => {
    if (!document.querySelector(selector)) return;
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => Reflect.set(globalThis, 'shownAt', performance.now())));
  });
  observer.observe(document, { childList: true, subtree: true });
}

/** @param {import('playwright-core').Page} page @returns {Promise<number>} */
const shownAt = (page) =>
  page.evaluate(async () => {
    while (!Reflect.has(globalThis, 'shownAt')) await new Promise((resolve) => setTimeout(resolve, 50));
    return Reflect.get(globalThis, 'shownAt');
  });

/** @param {number[]} sizes */
const kilobytes = (sizes) => Math.round(sizes.reduce((sum, size) => sum + size, 0) / 1000);
/** @param {string} name */
const isOfSpreadsheetWorker = (name) => name.startsWith('spreadsheets-');

function downloadSize() {
  const gzipped = (/** @type {string[]} */ names) => kilobytes(names.map((name) => gzipSync(fs.readFileSync(`dist/${name}`), { level: 9 }).length));
  const names = fs.readdirSync('dist');
  console.log(`dist/, gzipped: ${gzipped(names)} kB, of which the spreadsheet worker is ${gzipped(names.filter(isOfSpreadsheetWorker))} kB`);
}

async function coldLink() {
  const link = await inNewProfile(async (page) => {
    await page.goto(`${site.url}#/analyse?hex=${REPLY}`);
    await page.getByRole('button', { name: 'Copy link' }).click();
    await page.getByText('Link copied').waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  });
  const open = async (/** @type {import('playwright-core').Page} */ page) => {
    const session = await page.context().newCDPSession(page);
    await session.send('Network.enable');
    await session.send('Network.emulateNetworkConditions', NETWORK);
    await page.addInitScript(watchFor, '[aria-label=Meter] .amount');
    requests.length = 0;
    await page.goto(link);
    const millis = await shownAt(page);
    const timeOrigin = await page.evaluate(() => performance.timeOrigin);
    return { millis, fetched: requests.filter((request) => request.time < timeOrigin + millis) };
  };
  const runs = [];
  for (let run = 0; run < 5; run++) runs.push(await inNewProfile(open));

  const seconds = quantile(runs.map((run) => run.millis)) / 1000;
  const size = Math.max(...runs.map((run) => kilobytes(run.fetched.map((request) => request.bytes))));
  const early = runs.flatMap((run) => run.fetched).filter((request) => isOfSpreadsheetWorker(request.name));
  if (early.length > 0) throw new Error("The spreadsheet worker was fetched before a link's reading was shown");
  console.log(`Share link, cold, 10 Mbit/s, 40 ms: the reading after ${seconds.toFixed(2)} s and ${size} kB, with no byte of the spreadsheet worker`);
}

/** @param {import('playwright-core').Page} page */
async function keystroke(page) {
  await page.goto(site.url);
  const times = await page.evaluate(async () => {
    const box = /** @type {HTMLTextAreaElement} */ (document.querySelector('textarea'));
    const frameWith = (/** @type {number} */ first) => {
      const records = Array.from({ length: 40 }, (_, index) => ({ quantity: '13', value: String(index || first) }));
      return Reflect.get(globalThis, 'meterscope').build({ command: 'rsp-ud', records });
    };
    const warmUps = 10;
    const times = [];
    for (let key = 0; key < warmUps + 100; key++) {
      box.value = frameWith(key);
      await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 20)));
      const start = performance.now();
      box.dispatchEvent(new Event('input', { bubbles: true }));
      // Leptos draws in microtasks, and each `await null` lets the next of them run.
      for (let turn = 0; document.querySelector('.amount')?.textContent !== `${key}.000`; turn++) {
        if (turn > 10_000) throw new Error('The view was not updated');
        await null;
      }
      // Views that come later in the queue count too.
      for (let turn = 0; turn < 50; turn++) await null;
      const updated = performance.now();
      // This forces the layout.
      document.body.getBoundingClientRect();
      times.push({ all: performance.now() - start, layout: performance.now() - updated });
    }
    return times.slice(warmUps);
  });
  const all = times.map((time) => time.all);
  const layout = times.map((time) => time.layout);
  console.log(`Keystroke to laid-out view, 261-byte frame: median ${quantile(all).toFixed(1)} ms (${quantile(layout).toFixed(1)} ms layout), 95th percentile ${quantile(all, 0.95).toFixed(1)} ms`);
}

/** @param {import('playwright-core').Page} page */
async function longLog(page) {
  await page.goto(site.url);
  await page.evaluate(watchFor, '[role=option]');
  const result = await page.evaluate(async (reply) => {
    /** @type {PerformanceEntry[]} */
    const tasks = [];
    new PerformanceObserver((list) => tasks.push(...list.getEntries())).observe({ type: 'longtask' });
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([`10:15:02.100 TX 10 7B 03 7E 16\n10:15:02.300 RX ${reply}\n`.repeat(50_000)], 'day.log'));
    const start = performance.now();
    document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    while (document.querySelector('.tally')?.textContent?.replace(/\D/g, '') !== '100000') await new Promise((resolve) => setTimeout(resolve, 50));
    const end = performance.now();
    const shown = Reflect.get(globalThis, 'shownAt');
    await new Promise((resolve) => setTimeout(resolve, 300));
    const laterTasks = tasks.filter((task) => task.startTime >= shown);
    const longest = Math.max(0, ...laterTasks.map((task) => task.duration));
    return { first: shown - start, all: end - start, longest, rows: document.querySelectorAll('[role=option]').length };
  }, REPLY);
  // The browser reports only tasks of 50 ms or more.
  const longest = result.longest ? `${result.longest} ms` : 'under 50 ms';
  console.log(`100,000 frames: first rows after ${result.first.toFixed(0)} ms, all after ${(result.all / 1000).toFixed(1)} s, longest later task ${longest}, ${result.rows} rows in the DOM`);
}

async function benchPage() {
  downloadSize();
  await coldLink();
  await inNewProfile(keystroke);
  await inNewProfile(longLog);
  await inNewProfile((page) => benchFullSite(page, site.url));
}

try {
  await (process.argv[2] === 'spreadsheets' ? benchSpreadsheets(inNewProfile, site.url) : benchPage());
} finally {
  await browser.close();
  site.close();
}
