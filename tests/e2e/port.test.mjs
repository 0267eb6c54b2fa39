// The port is the one that the user chose. A pseudo-terminal cannot be unplugged and has no DTR, so these ports are scripted.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { openSite } from './bed.mjs';
import { eventually } from './page.mjs';
import { test } from './tools.mjs';

const SCRIPTED_PORT = fs.readFileSync('tests/wasm/scripted-port.js', 'utf8');
const TWO_OF_A_MAKE = `${SCRIPTED_PORT}; globalThis.twin = port; ${SCRIPTED_PORT};
  port.getInfo = twin.getInfo = () => ({ usbVendorId: 0x0403, usbProductId: 0x6001 });
  const serial = { getPorts: async () => [port], addEventListener: (_, listener) => (globalThis.plugged = listener) };
  Object.defineProperty(navigator, 'serial', { value: serial });`;
const RESET_OF_1 = 'write 16,64,1,65,22';

const callsOf = (page, name) => page.tab.evaluate((name) => globalThis[name].calls, name);

async function connected(t) {
  const { page } = await openSite(t, '#/console', { before: (context) => context.addInitScript(TWO_OF_A_MAKE) });
  await page.connect('M-Bus');
  return page;
}

async function unpluggedWhilePolling(t) {
  const page = await connected(t);
  await page.type('Address', '1');
  await page.openTab('Over time');
  await page.press('Start polling');
  await page.shows(/Polling every 60 s/);
  await page.tab.evaluate(() => globalThis.port.fail('NetworkError'));
  await page.shows(/adapter was unplugged.*choose the port again.*Choose port…/);
  return page;
}

const plugIn = (page, name) =>
  page.tab.evaluate((name) => globalThis.plugged({ target: Object.assign(globalThis[name], { isGone: false, calls: [] }) }), name);

test('a poll resumes when the unplugged adapter returns', async (t) => {
  const page = await unpluggedWhilePolling(t);
  await plugIn(page, 'port');
  await page.shows(/Connected to USB.*Polling every 60 s/);
  await eventually(async () => assert.ok((await callsOf(page, 'port')).includes(RESET_OF_1)));
});

test('the link to an unplugged adapter has the frames of the job that it cut short', async (t) => {
  const page = await connected(t);
  await page.type('Address', '1');
  await page.openTab('Over time');
  await page.press('Start polling');
  await eventually(async () => assert.ok((await callsOf(page, 'port')).includes(RESET_OF_1)));
  await page.tab.evaluate(() => globalThis.port.fail('NetworkError'));
  await page.shows(/adapter was unplugged/);
  await page.tab.goto(await page.copied(page.role('region', 'Connection').getByRole('button', { name: 'Copy link to this failure' })));
  await page.shows(/adapter was unplugged.* Job Poll every 60 s · Address 1 .*USB 0403:6001/, page.role('region', 'Failure'));
  await page.shows(/SND_NKE to 1/);
});

test('another adapter of the same make is opened only on the user’s word', async (t) => {
  const page = await unpluggedWhilePolling(t);
  await plugIn(page, 'twin');
  await page.shows(/adapter of the same make was plugged in/);
  assert.deepEqual(await callsOf(page, 'twin'), []);
  await page.press('It is the same adapter: reconnect');
  await eventually(async () => assert.ok((await callsOf(page, 'twin')).includes(RESET_OF_1)));
});

test('DTR and RTS are set on opening, and each has a setting', async (t) => {
  const page = await connected(t);
  await page.inDialog('Line settings', () => page.role('checkbox', 'RTS on').uncheck());
  await eventually(async () => assert.deepEqual(await callsOf(page, 'port'), ['open 2400 even', 'DTR true, RTS true', 'DTR true, RTS false']));
});

test('a poll that is stopped while the adapter is away does not start again', async (t) => {
  const page = await unpluggedWhilePolling(t);
  await page.press('Stop');
  await page.shows(/Polling has ended, and will not start again/);
  await plugIn(page, 'port');
  await page.shows(/The adapter is back/);
  assert.deepEqual((await callsOf(page, 'port')).filter((call) => call.startsWith('write')), []);
});

test('the open port stays if no other is chosen, and is closed for one that is', async (t) => {
  const page = await connected(t);
  await page.tab.evaluate(() => (navigator.serial.requestPort = () => Promise.reject(new DOMException('', 'NotFoundError'))));
  await page.press('Change port…');
  await page.tab.evaluate(() => (navigator.serial.requestPort = async () => globalThis.twin));
  assert.doesNotMatch((await callsOf(page, 'port')).join(), /close/);

  await page.press('Change port…');
  await eventually(async () => assert.match((await callsOf(page, 'twin')).join(), /open/));
  assert.match((await callsOf(page, 'port')).join(), /close/);
  await page.shows(/Connected to USB/);
});
