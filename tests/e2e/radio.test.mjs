// Radio sticks and a customer port on Chromium's own Web Serial, over a pseudo-terminal.
import assert from 'node:assert/strict';
import { createCipheriv } from 'node:crypto';
import { onSimulatedBus, openSite } from './bed.mjs';
import { test } from './tools.mjs';

const GAS_KEY = 'D3A0D3A1D3A2D3A3D3A4D3A5D3A6D3A7';

/** @param {import('./page.mjs').Page} page @param {string} stick */
async function startReceiving(page, stick) {
  await page.choose('Stick', stick);
  await page.press('Start receiving');
  await page.shows(/Receiving .*nothing is transmitted/);
}

test('a stick gets no byte until it is named, and then fills the walk-by list', async (t) => {
  const { page, sent, baudRate, open } = await onSimulatedBus(t, 'Wireless M-Bus', '--stick=im871a');
  await page.press('Start receiving');
  await page.shows(/Choose your stick first/);
  assert.equal(sent(), '');

  await startReceiving(page, 'IMST iM871A');
  await page.tableShows('Meters', /26110402.* 21,050 kWh ⚠ .*low.* −66 dBm \d\d:\d\d:\d\d/i);
  await page.tableShows('Meters', /26110403 \D+ Key missing −74 dBm/);
  assert.match(sent(), /^(A5010F00)+(A501030600020A300100)+$/);
  assert.equal(baudRate(), 57600);

  await page.press('26110403');
  await page.type('Key for this meter', GAS_KEY);
  await page.shows(/26110403.*1,468\.31 m³/, page.role('region', 'Meter'));
  await page.tableShows('Meters', /26110403 \D+ 1,468\.31 m³/);
  const shared = await open(await page.copied('Copy link'));
  await shared.shows(/26110403.*Key for this meter/, shared.role('region', 'Meter'));
});

test('an RC1180 gets five bytes, and its port is closed before another protocol can use it', async (t) => {
  const { page, sent } = await onSimulatedBus(t, 'Wireless M-Bus', '--stick=rc1180');
  await startReceiving(page, 'Radiocrafts RC1180');
  await page.tableShows('Meters', /26110401 \D+ 48\.2\d+ m³ −58 dBm/);
  await page.press('Stop');
  await page.choose('Protocol', 'M-Bus');
  await page.role('button', 'Connect').waitFor();
  assert.equal(sent(), '0030470158');
});

test('an imported list shows who is left, and hidden meters are not stored', async (t) => {
  const { page, context } = await openSite(t, '#/console', { virtualClock: true });
  await page.choose('Protocol', 'Wireless M-Bus');
  await page.press('Try the demo bus');
  await startReceiving(page, 'CUL or nanoCUL');
  await page.shows(/5 heard/);
  await page.upload('Import list', 'list.csv', 'Meter ID,Place\n26110401,Kitchen\n26110402,Cellar\n26119999,Attic');
  await page.press('Import 3 meters');
  await page.shows(/2 of 3 heard, and 3 others/);
  await page.tableShows('Meters', /^Meter Reading Signal Heard 26119999 Attic Not heard 26110401 Kitchen/);

  await page.role('checkbox', 'Hide meters not on the list').check();
  // The gas meter, which is not on the list, sends every four seconds.
  await context.clock.runFor(10_000);
  await page.press('Stop');
  await page.shows(/Stopped/);
  // Changes are stored in order, so once this one is there, a hidden meter would be too.
  await page.inDialog('Manage…', () => page.type('Name of this site', 'Mill Lane'));
  await page.hasStored(/Mill Lane/);
  await page.tab.reload();
  await page.shows(/2 of 3 heard Site/);
  assert.equal(await page.role('table', 'Meters').getByRole('row').count(), 4);
});

const PORT_KEY = '6B1F90C4D27A35E8B04C7D19A2F6538E';

/** Energy and power, encrypted, in two M-Bus segments. @param {number} counter @param {number} watts */
function push(counter, watts) {
  const hex = (/** @type {number} */ number, /** @type {number} */ length) => number.toString(16).padStart(length * 2, '0');
  const values = `0206 09060100010800FF 06${hex(7654321, 4)} 02020F00161E 09060100010700FF 06${hex(watts, 4)} 02020F00161B`;
  const [title, plain] = ['4B464D1020304050', `0F00000001 00 ${values}`.replaceAll(' ', '')];
  const cipher = createCipheriv('aes-128-gcm', Buffer.from(PORT_KEY, 'hex'), Buffer.from(title + hex(counter, 4), 'hex'));
  const message = `DB08${title}${hex(plain.length / 2 + 5, 1)}20${hex(counter, 4)}${cipher.update(plain, 'hex', 'hex')}`;
  const segments = [`53FF000167${message.slice(0, 80)}`, `53FF110167${message.slice(80)}`].map((digits) => {
    const body = [...Buffer.from(digits, 'hex')];
    return [0x68, body.length, body.length, 0x68, ...body, body.reduce((sum, byte) => sum + byte) % 256, 0x16];
  });
  return Buffer.from(segments.flat());
}

test('"Listen only" recognises a customer port, asks for its key and follows it', async (t) => {
  const { page, wire, sent } = await openSite(t, '#/console', { serial: true });
  await page.connect('M-Bus');
  await page.press('Listen only');
  await page.shows(/Listening; nothing is sent/);
  const port = page.role('region', 'Customer port');
  wire.stdin.write(push(1, 812));
  await page.shows(/Electricity meter.*grid operator has the key/, port);

  const key = port.getByRole('textbox', { name: 'Key for this meter' });
  await key.fill(GAS_KEY);
  await page.shows(/key is wrong/, port);
  await key.fill(PORT_KEY);
  await page.shows(/7,654\.321 kWh.* 812 W/, port);
  wire.stdin.write(push(2, 947));
  await page.shows(/7,654\.321 kWh.* 947 W/, port);
  await page.tableShows('Meters', /7,?654\.321 kWh/);
  await page.press('Report');
  await page.tableShows('Meters', /7,654\.321 kWh \d{4}-/);
  assert.equal(sent(), '');
});
