// The worker that reads and writes spreadsheets: when it is loaded, offline, and when it fails.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { SITE, openSite, scratch } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';
import { test } from './tools.mjs';

const WORKER_FILE = /\/spreadsheets-[^/]+$/;
const NOT_LOADED = /could not be loaded\. Nothing has changed/;

/** A saved site with one meter that has been read. */
const SAVED_SITE = JSON.stringify({
  format: 3,
  name: 'Mill Lane',
  technician: '',
  writes: [],
  meters: [{
    key: 1,
    protocol: 'mbus',
    identity: '23101664C4180102',
    line: { baud: 2400, data_bits: 8, parity: 'even', stop_bits: 1 },
    label: 'Cellar',
    readout: { time: '2026-03-01T10:00:00', frames: [`RX mbus ${ENERGYCAM.replaceAll(' ', '')}`], gave_reading: true },
  }],
});

/** Does `work` among the buttons that export the site. */
const inExports = (page, work) => page.inDialog('Manage…', work);

const workersOf = (page) => page.tab.workers().filter((worker) => WORKER_FILE.test(worker.url()));

/** Opens the console on a copy of the site, whose worker files `change` may alter. */
async function openWithWorkerFile(t, ending, change) {
  const folder = scratch();
  fs.cpSync(SITE, folder, { recursive: true });
  const file = `${folder}/${fs.readdirSync(folder).find((name) => name.startsWith('spreadsheets-') && name.endsWith(ending))}`;
  const original = fs.readFileSync(file);
  const { page } = await openSite(t, '#/console', { folder, serviceWorkers: 'block' });
  return { page, damage: () => change(file), repair: () => fs.writeFileSync(file, original) };
}

/** Has each worker's answers wait until the returned function is called. */
async function holdAnswers(page) {
  await page.tab.evaluate(() => {
    const released = new Promise((resolve) => (globalThis.releaseAnswers = resolve));
    const { postMessage } = Worker.prototype;
    Worker.prototype.postMessage = function (message, transfer) {
      const isForSpreadsheets = message[0] instanceof Uint8Array;
      if (isForSpreadsheets) released.then(() => postMessage.call(this, message, transfer));
      else postMessage.call(this, message, transfer);
    };
  });
  return () => page.tab.evaluate(() => globalThis.releaseAnswers());
}

test('the code for workbooks is in the worker’s module, and not in the page’s', () => {
  const module = (prefix) => fs.readFileSync(`${SITE}/${fs.readdirSync(SITE).find((name) => name.startsWith(prefix) && name.endsWith('.wasm'))}`);
  // A module names the source files in which it may panic.
  for (const crate of ['/calamine-', '/zip-', '/rust_xlsxwriter-']) {
    assert.ok(module('spreadsheets-').includes(crate), `${crate} is not in the worker`);
    assert.ok(!module('meterscope-').includes(crate), `${crate} is in the page`);
  }
});

test('the worker is loaded for the first import, and ends with it', async (t) => {
  const requests = [];
  const before = (context) => context.on('request', (request) => requests.push(request.url()));
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`, { serviceWorkers: 'block', before });
  await page.cardShows(/kWh/);
  await page.role('link', 'Console').click();
  await page.press('Report');
  await page.tab.goBack();
  assert.deepEqual(requests.filter((url) => WORKER_FILE.test(url)), []);

  await page.importMeters('31415926,Loft');
  await page.tableShows('Meters', /31415926/);
  assert.ok(requests.some((url) => WORKER_FILE.test(url)));
  await eventually(() => assert.equal(workersOf(page).length, 0));
});

test('lists are imported and exported offline, though that was never done online', async (t) => {
  const { page, site, open } = await openSite(t);
  await eventually(async () => assert.ok(await page.tab.evaluate(() => navigator.serviceWorker.controller !== null)), 60);
  site.close();

  const offline = await open(`${site.url}#/console`);
  await offline.importMeters('31415926,Loft');
  await offline.tableShows('Meters', /31415926/);
  assert.match(await inExports(offline, () => offline.download('Site as CSV')), /31415926""",Loft/);

  await offline.press('Report');
  const [workbook] = await Promise.all([offline.tab.waitForEvent('download'), offline.press('Save as xlsx')]);
  await offline.upload('Open an earlier list', 'offline.xlsx', fs.readFileSync(await workbook.path()));
  await offline.hasStored(/offline\.xlsx/);
});

test('all records are exported with the chosen decimal separator, and as a workbook', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.upload('Import list', 'site.json', SAVED_SITE);
  await page.press('Open as its own site');
  await inExports(page, async () => {
    assert.match(await page.download('Export all records as CSV'), /Place,ID,.*\nCellar,"=""23101664""",.*,68966\.1,kWh,/s);
    await page.choose('Decimal separator', '1234,5');
    assert.match(await page.download('Export all records as CSV'), /Place;ID;.*\nCellar;"=""23101664""";.*;68966,1;kWh;/s);

    const [workbook] = await Promise.all([page.tab.waitForEvent('download'), page.press('Export all records as xlsx')]);
    assert.match(workbook.suggestedFilename(), /^Mill-Lane-.*-all-records\.xlsx$/);
    assert.ok(fs.readFileSync(await workbook.path()).includes('xl/workbook.xml'));
  });
});

for (const [what, ending, change, message] of [
  ['script is missing', '.js', fs.rmSync, NOT_LOADED],
  ['module is cut off', '.wasm', (file) => fs.truncateSync(file, 1000), NOT_LOADED],
  ['module crashes', '.js', (file) => fs.appendFileSync(file, 'wasm_bindgen.answer = () => { throw new Error("broken on purpose"); };'), /fault of its own.*Nothing has changed/],
]) {
  test(`if the worker’s ${what}, the page says so, keeps the site, and tries again next time`, async (t) => {
    const { page, damage, repair } = await openWithWorkerFile(t, ending, change);
    await page.importMeters('31415926,Loft');
    await page.tableShows('Meters', /31415926/);

    damage();
    await page.upload('Import list', 'more.csv', 'Meter ID\n27182818');
    await page.shows(message);
    await inExports(page, async (dialog) => {
      await page.press('Site as CSV');
      await page.shows(message, dialog);
      assert.deepEqual(JSON.parse(await page.download('Site as JSON')).meters.map((meter) => meter.label), ['Loft']);
    });

    repair();
    await page.importMeters('27182818,Shop');
    await page.tableShows('Meters', /27182818/);
  });
}

test('a file that is being read gives way to a cancel, and to a second file', async (t) => {
  const { page } = await openSite(t, '#/console');
  const release = await holdAnswers(page);
  await page.upload('Import list', 'first.csv', 'Meter ID\n11111111');
  await page.shows(/Reading first\.csv…/);
  await eventually(() => assert.equal(workersOf(page).length, 1));
  await page.press('Cancel');
  await eventually(() => assert.equal(workersOf(page).length, 0));

  await page.upload('Import list', 'second.csv', 'Meter ID\n22222222');
  await page.shows(/Reading second\.csv…/);
  await page.upload('Import list', 'third.csv', 'Meter ID\n33333333');
  await page.shows(/Reading third\.csv…/);
  await release();
  await page.shows(/Import meters from third\.csv/);
  await page.press('Import 1 meter');
  await page.tableShows('Meters', /33333333/);
  assert.doesNotMatch(await page.role('table', 'Meters').innerText(), /11111111|22222222/);
});

test('a list is not imported into a site that was opened while it was being read', async (t) => {
  const { page } = await openSite(t, '#/console');
  const release = await holdAnswers(page);
  await page.upload('Import list', 'list.csv', 'Meter ID\n11111111');
  await page.shows(/Reading list\.csv…/);
  await page.press('Manage…');
  await page.type('Name of the new site', 'Other');
  await page.press('Start site');
  await release();
  await page.shows(/chosen for another site, so nothing was imported/);
  assert.equal(await page.tab.getByRole('dialog').count(), 0);
});

test('a long list of keys is shown on request', async (t) => {
  const { page } = await openSite(t, '#/analyse?hex=E5');
  const keys = Array.from({ length: 1500 }, (_, index) => `${20_000_000 + index},${String(index).padStart(32, 'C7')}\n`).join('');
  await page.press('Keys');
  await page.upload('Import keys', 'keys.csv', `Meter ID,Key\n${keys}`);
  await page.tab.getByRole('button', { name: /^Import 1,?500 keys$/ }).click();
  await page.press('Show and edit the keys');
  assert.equal(await page.role('textbox', 'AES keys').inputValue(), keys);
});

test('a wide list shows its used columns at once, and the others on request', async (t) => {
  const { page } = await openSite(t, '#/console');
  const notes = Array.from({ length: 40 }, (_, index) => `Note ${index + 1}`);
  await page.upload('Import list', 'wide.csv', `${notes},Meter ID\n${notes.map(() => 'x')},31415926`);
  await page.tableShows('First rows', /x 31415926/);
  await page.press('Show more columns (8 not shown)');
  await page.choose('Note 40', 'Place');
  await page.press('Import 1 meter');
  await page.tableShows('Meters', /31415926/);
});
