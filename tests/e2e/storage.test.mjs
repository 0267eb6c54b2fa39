// Nothing stored is lost to a second tab, a reload, an upgrade or a full disk.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { openSite } from './bed.mjs';
import { eventually } from './page.mjs';
import { test } from './tools.mjs';

const KEYS = ['11223344,000102030405060708090A0B0C0D0E0F', '55667788,F0E0D0C0B0A090807060504030201000'];
const PROFILE = 'format = 1\nid = "mine"\nname = "Mine"\ndetect = [{ manufacturer = "FFD" }]';

async function keepKey(page, line) {
  await page.role('link', 'Analyser').click();
  await page.inDialog('Keys', async () => {
    await page.role('checkbox', 'Keep keys in this browser').check();
    await page.type('AES keys', `${await page.role('textbox', 'AES keys').inputValue()}\n${line}`);
  });
}

test('data saved by version 1 opens whole', async (t) => {
  const { page } = await openSite(t);
  await page.stored(JSON.parse(fs.readFileSync('tests/e2e/samples/v1.storage.json', 'utf8')));
  await page.tab.reload();
  await page.inDialog('Keys', (dialog) => page.shows(/1 key\./, dialog));
  await page.role('link', 'Console').click();
  await page.openTab('Over time');
  await page.tableShows('Watch list', /Level unit 7, 3 .* f32 CDAB × 0\.01 m/);
  await page.tableShows('Polled values', /Level 42\.42 m/);
  await page.shows(/10:15:03\.000 ← RSP_UD from 3.* Dial 68,966\.1 kWh/, await page.traffic());
  await page.shows(/^19200$/, page.role('combobox', 'Baud rate').locator(':checked'));
  await page.choose('Protocol', 'M-Bus');
  await page.tableShows('Meters', /Cellar 23101664.* 3 68,966\.1 kWh/);

  // Once more, from what the migration has stored.
  await eventually(async () => assert.deepEqual(Object.keys(await page.stored()).filter((key) => key.startsWith('samples/')), []));
  await page.tab.reload();
  await page.tableShows('Meters', /Cellar 23101664.* 3 68,966\.1 kWh/);
  await page.openTab('Over time');
  assert.equal((await page.download('Values as CSV')).match(/Level,42\.42,m/g).length, 1);
});

test('data saved by version 2 opens whole', async (t) => {
  const { page } = await openSite(t);
  await page.stored(JSON.parse(fs.readFileSync('tests/e2e/samples/v2.storage.json', 'utf8')));
  await page.tab.reload();
  await page.role('link', 'Console').click();
  await page.shows(/^Wireless M-Bus$/, page.role('combobox', 'Protocol').locator(':checked'));
  await page.choose('Protocol', 'M-Bus');
  await page.inDialog('Line settings', async () => assert.equal(await page.role('checkbox', 'RTS on').isChecked(), false));
  await page.tableShows('Meters', /Cellar 26041101.* 9 119\.338 m³/);
  await page.press('Report');
  await page.shows(/Site report: Mill Lane.*demo bus was used.*Primary address 1 9/);
});

test('data saved by version 3 opens whole, and asks for a new visit once it is old', async (t) => {
  const later = (context) => context.clock.setFixedTime('2027-06-01T10:00:00');
  const { page } = await openSite(t, '', { before: later });
  await page.stored(JSON.parse(fs.readFileSync('tests/e2e/samples/v3.storage.json', 'utf8')));
  await page.tab.reload();
  await page.role('link', 'Console').click();
  await page.shows(/This visit has gone on for 1\d\d days\. If you have come back for a new visit, begin it now\. New visit…/);
  await page.press('26041101');
  await page.tableShows('Records', /119\.338 m³/);
  await page.openTab('Over time');
  await page.tableShows('Polled values', /Volume 119\.338 m³/);
  await page.press('Report');
  await page.tableShows('Consumption', /Cellar 26041101 119\.338 .* 119\.338 .* stood still/);
});

test('two tabs keep the meters, places and keys of both', async (t) => {
  const { page, open, site } = await openSite(t);
  const other = await open(site.url);
  await Promise.all([page.readDemoMeter(), other.readDemoMeter('2', /42,000 kWh/)]);
  await Promise.all([page.type('Place', 'Cellar'), other.type('Place', 'Attic')]);
  await keepKey(page, KEYS[0]);
  await page.hasStored(/11223344/);
  await keepKey(other, KEYS[1]);
  await page.hasStored(/55667788/);

  const third = await open(site.url);
  await third.inDialog('Keys', (dialog) => third.shows(/2 keys\./, dialog));
  await third.role('link', 'Console').click();
  await third.choose('Site', 'Demo site');
  for (const row of [/Cellar 26041101/, /Attic 25073310/]) await third.tableShows('Meters', row);
});

test('“Clear everything” leaves nothing, in any tab', async (t) => {
  const { page, open, site } = await openSite(t);
  await keepKey(page, KEYS[0]);
  await page.inDialog('Profiles', () => page.upload('Load a profile', 'mine.toml', PROFILE));
  await page.readDemoMeter();
  for (const pattern of [/11223344/, /"mine"/, /26041101/]) await page.hasStored(pattern);
  const other = await open(`${site.url}#/console`);
  await other.choose('Site', 'Demo site');
  await other.tableShows('Meters', /26041101/);

  await page.press('Saved data');
  await page.press('Clear everything…');
  await page.press('Yes, clear it all');
  await other.shows(/Meters appear here/);
  await eventually(async () => assert.deepEqual(await page.stored(), {}));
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

test('a full disk is reported, loses nothing that was stored, and the rest is saved once there is room', async (t) => {
  const { page, open, context, site } = await openSite(t, '#/console', { serviceWorkers: 'block' });
  const devTools = await context.newCDPSession(page.tab);
  const setQuota = (quotaSize) => devTools.send('Storage.overrideQuotaForOrigin', { origin: site.origin, quotaSize });
  await page.importMeters('1,Cellar');
  await page.hasStored(/Cellar/);

  await setQuota(1);
  // The browser takes up to half a minute to notice.
  await page.inDialog('Manage…', () =>
    eventually(async () => {
      await page.type('Name of this site', `Mill Lane ${Date.now()}`);
      await page.shows(/storage is full/, undefined, 1);
    }, 90),
  );
  await page.importMeters('1,Basement\n2,Loft');
  await page.tableShows('Meters', /Basement.*Loft/);
  const other = await open(`${site.url}#/console`);
  await other.tableShows('Meters', /State Cellar 00000001 not found yet$/);

  await setQuota(undefined);
  await other.shows(/Basement.*Loft/, undefined, 90);
  await eventually(async () => assert.doesNotMatch(await page.tab.locator('body').innerText(), /storage is full/));
});

test('values that are polled while the disk is full are saved once there is room', async (t) => {
  const { page, context, site } = await openSite(t, '#/console', { serviceWorkers: 'block' });
  const devTools = await context.newCDPSession(page.tab);
  const setQuota = (quotaSize) => devTools.send('Storage.overrideQuotaForOrigin', { origin: site.origin, quotaSize });
  await setQuota(1);
  await page.readDemoMeter();
  await eventually(async () => {
    await page.type('Place', `Cellar ${Date.now()}`);
    await page.shows(/storage is full/, undefined, 1);
  }, 90);
  await page.openTab('Over time');
  await page.press('Start polling');
  await page.tableShows('Polled values', /Volume/);
  await page.press('Stop');
  const hasValues = async () => Object.keys(await page.stored()).some((key) => key.startsWith('values/'));
  await setQuota(undefined);
  await eventually(async () => assert.ok(await hasValues()), 90);
});

test('the browser is asked to keep the data once a real site has a meter', async (t) => {
  const countRequests = () => {
    globalThis.requests = 0;
    const persist = async () => ++globalThis.requests > 0;
    Object.defineProperty(navigator, 'storage', { value: { persist } });
  };
  const { page } = await openSite(t, '#/console', { before: (context) => context.addInitScript(countRequests) });
  const requests = () => page.tab.evaluate(() => globalThis.requests);
  await page.shows(/Meters appear here/);
  assert.equal(await requests(), 0);
  await page.importMeters('1,Cellar');
  await eventually(async () => assert.equal(await requests(), 1));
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
