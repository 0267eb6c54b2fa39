// Nothing stored is lost to a second tab, a reload, an upgrade or a full disk.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import test from 'node:test';
import { openSite } from './bed.mjs';
import { eventually } from './page.mjs';

const KEYS = ['11223344,000102030405060708090A0B0C0D0E0F', '55667788,F0E0D0C0B0A090807060504030201000'];
const PROFILE = 'format = 1\nid = "mine"\nname = "Mine"\ndetect = [{ manufacturer = "FFD" }]';

/** Stores `texts`, and gives all that is then stored. */
const stored = (page, texts = {}) =>
  page.tab.evaluate(async (texts) => {
    const done = (request, event = 'success') => new Promise((resolve) => request.addEventListener(event, () => resolve(request.result)));
    const opening = indexedDB.open('meterscope', 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore('texts');
    const database = await done(opening);
    const store = database.transaction('texts', 'readwrite').objectStore('texts');
    for (const [key, text] of Object.entries(texts)) store.put(text, key);
    const [keys, values] = await Promise.all([done(store.getAllKeys()), done(store.getAll()), done(store.transaction, 'complete')]);
    database.close();
    return Object.fromEntries(keys.map((key, at) => [key, values[at]]));
  }, texts);

const hasStored = (page, pattern) => eventually(async () => assert.match(Object.values(await stored(page)).join(' '), pattern));

async function keepKey(page, line) {
  await page.role('link', 'Analyser').click();
  await page.inDialog('Keys', async () => {
    await page.role('checkbox', 'Keep keys in this browser').check();
    await page.type('AES keys', `${await page.role('textbox', 'AES keys').inputValue()}\n${line}`);
  });
}

test('data saved by version 1 opens whole', async (t) => {
  const { page } = await openSite(t);
  await stored(page, JSON.parse(fs.readFileSync('tests/e2e/samples/v1.storage.json', 'utf8')));
  await page.tab.reload();
  await page.inDialog('Keys', (dialog) => page.shows(/1 key\./, dialog));
  await page.role('link', 'Console').click();
  await page.openTab('Over time');
  await page.tableShows('Watch list', /Level unit 7, 3 .* f32 CDAB × 0\.01 m/);
  await page.tableShows('Polled values', /Level 42\.42 m/);
  await page.shows(/10:15:03\.000 ← RSP_UD from 3.* Dial 68966\.1 kWh/, await page.traffic());
  await page.shows(/^19200$/, page.role('combobox', 'Baud rate').locator(':checked'));
  await page.choose('Protocol', 'M-Bus');
  await page.tableShows('Meters', /23101664 Cellar .* 3 68966\.1 kWh/);
});

test('data saved by version 2 opens whole', async (t) => {
  const { page } = await openSite(t);
  await stored(page, JSON.parse(fs.readFileSync('tests/e2e/samples/v2.storage.json', 'utf8')));
  await page.tab.reload();
  await page.role('link', 'Console').click();
  await page.shows(/^Wireless M-Bus$/, page.role('combobox', 'Protocol').locator(':checked'));
  await page.choose('Protocol', 'M-Bus');
  await page.inDialog('Line settings', async () => assert.equal(await page.role('checkbox', 'RTS on').isChecked(), false));
  await page.tableShows('Meters', /26041101 Cellar SIM water 9 119\.338 m³/);
  await page.press('Report');
  await page.shows(/Site report: Mill Lane.*demo bus was used.*Primary address 1 9/);
});

test('two tabs keep the meters, places and keys of both', async (t) => {
  const { page, open, site } = await openSite(t);
  const other = await open(site.url);
  await Promise.all([page.readDemoMeter(), other.readDemoMeter('2', /42000 kWh/)]);
  await Promise.all([page.type('Place', 'Cellar'), other.type('Place', 'Attic')]);
  await keepKey(page, KEYS[0]);
  await hasStored(page, /11223344/);
  await keepKey(other, KEYS[1]);
  await hasStored(page, /55667788/);

  const third = await open(site.url);
  await third.inDialog('Keys', (dialog) => third.shows(/2 keys\./, dialog));
  await third.role('link', 'Console').click();
  for (const row of [/26041101 Cellar/, /25073310 Attic/]) await third.tableShows('Meters', row);
});

test('“Clear everything” leaves nothing, in any tab', async (t) => {
  const { page, open, site } = await openSite(t);
  await keepKey(page, KEYS[0]);
  await page.inDialog('Profiles', () => page.upload('Load a profile', 'mine.toml', PROFILE));
  await page.readDemoMeter();
  for (const pattern of [/11223344/, /"mine"/, /26041101/]) await hasStored(page, pattern);
  const other = await open(`${site.url}#/console`);
  await other.tableShows('Meters', /26041101/);

  await page.press('Saved data');
  await page.press('Clear everything…');
  await page.press('Yes, clear it all');
  await other.shows(/Meters appear here/);
  await eventually(async () => assert.deepEqual(await stored(page), {}));
});

test('a newer page can upgrade the storage beside a running one, which asks for a reload', async (t) => {
  const { page } = await openSite(t);
  await page.readDemoMeter();
  const outcome = await page.tab.evaluate(
    () => new Promise((resolve) => Object.assign(indexedDB.open('meterscope', 99), { onsuccess: () => resolve('opened'), onerror: () => resolve('failed') })),
  );
  assert.equal(outcome, 'opened');
  await page.shows(/newer Meterscope.*Reload/);
});

test('full storage is reported', async (t) => {
  const { page, context, site } = await openSite(t, '', { serviceWorkers: 'block' });
  await (await context.newCDPSession(page.tab)).send('Storage.overrideQuotaForOrigin', { origin: site.origin, quotaSize: 1 });
  await page.readDemoMeter();
  await eventually(async () => {
    await page.press('Read');
    await page.shows(/storage is full/, undefined, 1);
  }, 60);
});

test('a running job warns before the tab is left, and keeps the computer awake', async (t) => {
  const countLocks = () => {
    globalThis.locks = 0;
    const request = async () => (globalThis.locks++, { release: async () => globalThis.locks-- });
    Object.defineProperty(navigator, 'wakeLock', { value: { request } });
  };
  const { page } = await openSite(t, '', { before: (context) => context.addInitScript(countLocks) });
  const guards = () => page.tab.evaluate(() => ({ warns: !dispatchEvent(new Event('beforeunload', { cancelable: true })), locks: globalThis.locks }));
  await page.readDemoMeter();
  await page.openTab('Over time');
  await page.press('Start polling');
  await eventually(async () => assert.deepEqual(await guards(), { warns: true, locks: 1 }));
  await page.press('Stop');
  await eventually(async () => assert.deepEqual(await guards(), { warns: false, locks: 0 }));
});
