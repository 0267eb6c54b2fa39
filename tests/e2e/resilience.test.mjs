// Offline use, updates, crashes, storage and browsers without Web Serial.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import test from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { openSite, scratch } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';

const isControlled = (page) => eventually(async () => assert.ok(await page.tab.evaluate(() => navigator.serviceWorker.controller !== null)));

async function readDemoMeter(page) {
  await page.role('link', 'Console').click();
  await page.press('Try the demo bus');
  await page.shows(/Demo bus: simulated meters/);
  await page.type('Address', '1');
  await page.press('Read');
  await page.tableShows('Records', /119\.338 m³/);
}

test('the release archive works offline after one visit, and is installable', async (t) => {
  const folder = scratch();
  const archive = fs.readdirSync('.').find((name) => /^meterscope-.*\.tar\.gz$/.test(name));
  execFileSync('tar', ['-xzf', archive, '-C', folder, '--strip-components=1']);
  const { page, site, open, context } = await openSite(t, '', { folder });
  await isControlled(page);
  const { installabilityErrors } = await (await context.newCDPSession(page.tab)).send('Page.getInstallabilityErrors');
  assert.deepEqual(installabilityErrors, []);
  site.close();
  const offline = await open(`${site.url}#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`);
  await offline.tableShows('Records', /68966\.1 kWh/);
  await offline.shows(new RegExp(`Meterscope ${archive.match(/[\d.]+\d/)[0]}`));
  await readDemoMeter(offline);
});

test('an update is offered, waits for the bus, and a half-uploaded one is ignored', async (t) => {
  const folder = scratch();
  fs.cpSync('dist', folder, { recursive: true });
  const { page } = await openSite(t, '', { folder });
  await isControlled(page);
  const lookForUpdate = () => page.tab.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
  const script = `${folder}/${fs.readdirSync(folder).find((name) => name.startsWith('boot-'))}`;
  const original = fs.readFileSync(script, 'utf8');
  const changed = `${original}\ndocument.title = 'Second version';`;
  fs.writeFileSync(script, changed);
  execFileSync('node', ['scripts/lib/stamp.mjs', folder]);
  fs.writeFileSync(script, original);
  await lookForUpdate();
  await sleep(1500);
  assert.ok(await page.role('button', 'Update and reload').isHidden());

  fs.writeFileSync(script, changed);
  await lookForUpdate();
  await page.shows(/A new version is ready/);
  await page.tab.reload();
  assert.equal(await page.tab.title(), 'Meterscope');
  await readDemoMeter(page);
  await page.press('Scan primary');
  await page.press('Update and reload');
  await page.shows(/The bus is at work/);
  await page.press('Stop');
  await page.reports(/Stopped/);
  await page.press('Update and reload');
  await eventually(async () => assert.equal(await page.tab.title(), 'Second version'));
});

test('the policy keeps every request on the origin', async (t) => {
  const { page } = await openSite(t);
  const policy = await page.tab.locator('meta[http-equiv=Content-Security-Policy]').getAttribute('content');
  assert.match(policy, /^default-src 'none';/);
  const sources = policy.split(';').flatMap((directive) => directive.trim().split(' ').slice(1));
  assert.deepEqual([...new Set(sources)].sort(), ["'none'", "'self'", "'wasm-unsafe-eval'"]);
  // The bed fails any test in which a request leaves the origin; this one visits every screen.
  for (const example of await page.tab.locator('.example button').allInnerTexts()) {
    await page.press(example);
    await page.role('region', 'Frame').waitFor();
    await page.press('Clear');
  }
  await readDemoMeter(page);
  await page.role('link', 'Builder').click();
  await page.shows(/10 7B 01 7C 16/);
});

test('a link shows its readings without the second module, whose loss is reported', async (t) => {
  const folder = scratch();
  fs.cpSync('dist', folder, { recursive: true, filter: (file) => !file.includes('split_tools') });
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`, { folder, mayCrash: true });
  await page.tableShows('Records', /68966\.1 kWh/);
  await page.shows(/could not be loaded\. Check the connection/);
  await page.role('link', 'Console').click();
  await page.shows(/not loaded yet/);
  assert.ok(await page.tab.locator('#crash').isHidden());
});

test('the API is there when the page has loaded, however slow the second module is', async (t) => {
  const { page, site, context } = await openSite(t, '', { serviceWorkers: 'block' });
  await context.route(/split_tools/, (route) => sleep(1500).then(() => route.continue()));
  await page.tab.addInitScript(() => addEventListener('load', () => (globalThis.atLoad ??= globalThis.meterscope?.build({ command: 'req-ud2' }) ?? 'missing')));
  await page.tab.goto(`${site.url}?again`);
  assert.equal(await page.tab.evaluate(() => globalThis.atLoad), '107B017C16');
});

test('a panic shows a message and keeps the capture and the log', async (t) => {
  const { page } = await openSite(t, '', { mayCrash: true });
  await readDemoMeter(page);
  await page.role('link', 'Analyser').click();
  await page.tab.evaluate(() => {
    document.createElement = Node.prototype.cloneNode = () => {
      throw new Error('broken on purpose');
    };
  });
  await page.type('Capture', ENERGYCAM);
  await page.shows(/hit a fault of its own/);
  await page.press('Reload');
  await page.press('Restore it');
  await page.tableShows('Records', /68966\.1 kWh/);
  await page.role('link', 'Console').click();
  await page.shows(/RSP_UD from 1/, page.role('listbox', 'Traffic'));
});

test('full storage is reported', async (t) => {
  const { page, context, site } = await openSite(t, '', { serviceWorkers: 'block' });
  await (await context.newCDPSession(page.tab)).send('Storage.overrideQuotaForOrigin', { origin: site.origin, quotaSize: 1 });
  await readDemoMeter(page);
  await eventually(async () => {
    await page.press('Read');
    await page.shows(/storage is full/, undefined, 1);
  }, 60);
});

test('data saved by version 1 opens whole', async (t) => {
  const { page } = await openSite(t);
  await page.tab.evaluate(async (texts) => {
    const opening = indexedDB.open('meterscope', 1);
    opening.onupgradeneeded = () => opening.result.createObjectStore('texts');
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const transaction = opening.result.transaction('texts', 'readwrite');
    for (const [key, text] of Object.entries(texts)) transaction.objectStore('texts').put(text, key);
    await new Promise((resolve) => (transaction.oncomplete = resolve));
  }, JSON.parse(fs.readFileSync('tests/e2e/samples/v1.storage.json', 'utf8')));
  await page.tab.reload();
  await page.unfold('Keys');
  await page.shows(/1 key\./);
  await page.role('link', 'Console').click();
  await page.unfold('Watch and listen');
  await page.tableShows('Watch list', /Level unit 7, 3 .* f32 CDAB × 0\.01 m/);
  await page.tableShows('Polled values', /Level 42\.42 m/);
  await page.shows(/10:15:03\.000 ← RSP_UD from 3.* Dial 68966\.1 kWh/, page.role('listbox', 'Traffic'));
  assert.equal(await page.role('combobox', 'Baud rate').inputValue(), '19200');
  await page.choose('Protocol', 'M-Bus');
  await page.tableShows('Meters', /23101664 3 FFD electricity 68966\.1 kWh/);
  assert.equal(await page.role('textbox', 'Label of row 1').inputValue(), 'Cellar');
});

test('without Web Serial the console says so, and the rest works', async (t) => {
  const { page } = await openSite(t, '#/console', { before: (context) => context.addInitScript(() => delete Navigator.prototype.serial) });
  await page.shows(/This browser has no Web Serial/);
  assert.ok(await page.role('button', 'Connect').isDisabled());
  await readDemoMeter(page);
});

test('a poll resumes when an unplugged adapter returns', async (t) => {
  const plugIn = (context) =>
    context.addInitScript(`${fs.readFileSync('tests/wasm/scripted-port.js', 'utf8')}
      port.getInfo = () => ({ usbVendorId: 0x0403, usbProductId: 0x6001 });
      const serial = { getPorts: async () => [port], addEventListener: (_, listener) => (globalThis.plugged = listener) };
      Object.defineProperty(navigator, 'serial', { value: serial });`);
  const { page } = await openSite(t, '#/console', { before: plugIn });
  await page.connect('M-Bus');
  await page.type('Address', '1');
  await page.unfold('Watch and listen');
  await page.press('Start polling');
  await page.shows(/Polling every 60 s/);
  await page.tab.evaluate(() => globalThis.port.fail('NetworkError'));
  await page.reports(/adapter was unplugged/);
  await page.tab.evaluate(() => {
    Object.assign(globalThis.port, { isGone: false, calls: [] });
    globalThis.plugged({ target: globalThis.port });
  });
  await page.shows(/Connected to USB.*Polling every 60 s/);
  await eventually(async () => assert.ok((await page.tab.evaluate(() => globalThis.port.calls)).includes('write 16,64,1,65,22')));
});
