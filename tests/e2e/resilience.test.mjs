// Offline use, updates, crashes, wrong ways of serving, and browsers without Web Serial.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { pathToFileURL } from 'node:url';
import { SITE, openSite, scratch } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';
import { test } from './tools.mjs';

const isControlled = (page) => eventually(async () => assert.ok(await page.tab.evaluate(() => navigator.serviceWorker.controller !== null)));

/** Has the browser look for a new version, and waits until that is installed or has failed to install. */
function lookForUpdate(page) {
  return page.tab.evaluate(async () => {
    const registration = await navigator.serviceWorker.ready;
    await registration.update();
    const worker = registration.installing;
    if (worker?.state !== 'installing') return;
    await new Promise((resolve) => worker.addEventListener('statechange', resolve));
  });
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
  await offline.tableShows('Records', /68,966\.1 kWh/);
  await offline.shows(new RegExp(`Meterscope ${archive.match(/[\d.]+\d/)[0]}`));
  await offline.readDemoMeter();
});

test('an update is offered, waits for the bus, and a half-uploaded one is ignored', async (t) => {
  const folder = scratch();
  fs.cpSync(SITE, folder, { recursive: true });
  const { page } = await openSite(t, '', { folder });
  await isControlled(page);
  const script = `${folder}/${fs.readdirSync(folder).find((name) => name.startsWith('boot-'))}`;
  const original = fs.readFileSync(script, 'utf8');
  const changed = `${original}\ndocument.title = 'Second version';`;
  fs.writeFileSync(script, changed);
  execFileSync('node', ['scripts/lib/stamp.mjs', folder]);
  fs.writeFileSync(script, original);
  await lookForUpdate(page);
  assert.ok(await page.role('button', 'Update and reload').isHidden());

  fs.writeFileSync(script, changed);
  await lookForUpdate(page);
  await page.shows(/A new version is ready/);
  await page.tab.reload();
  assert.equal(await page.tab.title(), 'Meterscope');
  await page.readDemoMeter();
  // Unlike a scan, a poll does not end by itself.
  await page.openTab('Over time');
  await page.press('Start polling');
  await page.shows(/Polling every/);
  await page.press('Update and reload');
  await page.shows(/The bus is at work/);
  await page.press('Stop');
  // Stop may fall into a read, or into the pause after it.
  await page.shows(/Stopped|Polling has ended/);
  await page.role('link', 'Analyser').click();
  await page.type('Capture', ENERGYCAM);
  await page.press('Update and reload');
  await eventually(async () => assert.equal(await page.tab.title(), 'Second version'));
  await page.cardShows(/68,966\.1 kWh/);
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
  await page.readDemoMeter();
  await page.role('link', 'Builder').click();
  await page.shows(/10 7B 01 7C 16/);
});

test('a page opened as a file, or served with a wrong MIME type, says so', async (t) => {
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`, { types: { '.wasm': 'text/plain' } });
  await page.shows(/MIME type “text\/plain”.*application\/wasm.*68,966\.1 kWh/);
  const scripts = await openSite(t, '', { types: { '.js': 'application/octet-stream' }, mayCrash: true });
  await scripts.page.shows(/could not start.*text\/javascript/);
  scripts.context.removeAllListeners('request').removeAllListeners('console');
  await (await scripts.open(pathToFileURL(`${SITE}/index.html`).href)).shows(/opened as a file.*web server/);
});

test('the API is there when the page has loaded, however slow its module is', async (t) => {
  const { page, site, context } = await openSite(t, '', { serviceWorkers: 'block' });
  const heldRequests = [];
  await context.route(/\.wasm$/, (route) => void heldRequests.push(route));
  await page.tab.addInitScript(() => addEventListener('load', () => (globalThis.atLoad ??= globalThis.meterscope?.build({ command: 'req-ud2' }) ?? 'missing')));
  await page.tab.goto(`${site.url}?again`, { waitUntil: 'domcontentloaded' });

  // The module is held back until the page has nothing else to wait for.
  await eventually(() => assert.ok(heldRequests.length > 0));
  await page.tab.evaluate(() => import(`./${document.getElementById('module').dataset.js}`).then(() => fetch('icon.svg')).then(() => {}));
  assert.equal(await page.tab.evaluate(() => document.readyState), 'interactive');
  await Promise.all(heldRequests.map((route) => route.continue()));
  await page.tab.waitForLoadState('load');
  assert.equal(await page.tab.evaluate(() => globalThis.atLoad), '107B017C16');
});

test('a panic shows a message and keeps the capture and the log', async (t) => {
  const { page } = await openSite(t, '', { mayCrash: true });
  await page.readDemoMeter();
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
  await page.tableShows('Records', /68,966\.1 kWh/);
  await page.role('link', 'Console').click();
  await page.shows(/RSP_UD from 1/, await page.traffic());
});

test('a panic keeps a note that was written after the last edit', async (t) => {
  const { page } = await openSite(t, '', { mayCrash: true });
  await page.type('Capture', ENERGYCAM);
  await page.inDialog('Export', () => page.type('Note for the reader', 'The meter is slow'));
  await page.tab.evaluate(() => {
    document.createElement = Node.prototype.cloneNode = () => {
      throw new Error('broken on purpose');
    };
  });
  await page.press('Keys');
  await page.shows(/hit a fault of its own/);
  await page.press('Reload');
  await page.press('Restore it');
  await page.press('Export');
  assert.equal(await page.role('textbox', 'Note for the reader').inputValue(), 'The meter is slow');
});

test('without Web Serial the console says so, and the rest works', async (t) => {
  const { page } = await openSite(t, '#/console', { before: (context) => context.addInitScript(() => delete Navigator.prototype.serial) });
  await page.shows(/This browser has no Web Serial/);
  assert.ok(await page.role('button', 'Connect').isDisabled());
  await page.readDemoMeter();
});
