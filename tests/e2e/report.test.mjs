// The site report: on screen, on A4, and as a workbook that another program reads.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { openSite, scratch } from './bed.mjs';
import { eventually } from './page.mjs';
import { readPdf, test } from './tools.mjs';

/** A saved site whose meters have read these litres. @param {number[]} litres @param {string} day */
function siteWith(litres, day) {
  const meters = litres.map((value, index) => ({
    key: index + 1,
    protocol: 'mbus',
    identity: `${String(index + 1).padStart(8, '0')}24400107`,
    line: { baud: 2400, data_bits: 8, parity: 'even', stop_bits: 1 },
    label: `=Flat ${index + 1}`,
    reading: { name: 'Volume', value: `${value}e-3`, unit: 'm³', shown: `${value / 1000} m³`, time: `${day}T10:00:00` },
  }));
  return JSON.stringify({ format: 2, name: day, technician: '', meters, writes: [] });
}

test('a job on the demo bus ends in a report with its meters, differences and writes', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.press('Try the demo bus');
  await page.upload('Import list', 'order.csv', 'Meter ID,Place\n26041101,Kitchen\n77777777,Loft');
  await page.press('Import 2 meters');
  for (const [address, id] of [['2', /25073310/], ['1', /Kitchen.*119\.\d+ m³/]]) {
    await page.type('Address', String(address));
    await page.press('Read');
    await page.tableShows('Meters', id);
  }
  await page.role('tab', 'Set up').click();
  const form = page.tab.getByRole('group', { name: /primary address/i });
  await form.getByRole('textbox').fill('9');
  await form.getByRole('button', { name: 'Set address…' }).click();
  await page.press('Send');
  await page.shows(/now has address 9/);

  await page.press('Report');
  await page.type('Site', 'Mill Lane 4');
  await page.type('Technician', 'Night shift');
  await page.shows(/Site report: Mill Lane 4.*Technician Night shift.*M-Bus 2400 8E1.*3 meters, 1 not found, 1 not expected/, page.role('article', 'Report'));
  await page.tableShows('Meters', /Kitchen .*26041101 primary 9 26041101\w{8} 119\.\d+ m³ \d{4}-/);
  await page.tableShows('Expected, not found', /Addresses Loft 77777777 $/);
  await page.tableShows('Found, not expected', /25073310/);
  await page.tableShows('Writes', /26041101 Kitchen Primary address 1 9 /);

  const { file, sheets } = await page.savedSheets(scratch());
  assert.match(file, /Mill-Lane-4-\d{4}-\d\d-\d\d-report\.xlsx$/);
  assert.deepEqual(Object.keys(sheets), ['Meters', 'Summary', 'Expected, not found', 'Found, not expected', 'Writes']);
  assert.deepEqual(sheets.Writes[1].slice(1, 6), ['26041101', 'Kitchen', 'Primary address', '1', '9']);
});

test('consumption is counted from an earlier list, which stays chosen', async (t) => {
  const { page } = await openSite(t, '#/console');
  const more = Array.from({ length: 197 }, () => 1);
  await page.upload('Import list', 'now.json', siteWith([2500, 900, 700, ...more], '2026-03-01'));
  await page.press('Open as its own site');
  await page.press('Report');
  await page.upload('Open an earlier list', 'foreign.csv', 'id\n1');
  await page.shows(/no list that Meterscope saved/);
  await page.upload('Open an earlier list', 'before.json', siteWith([1200, 1000, 700], '2025-03-01'));
  await page.tableShows('Consumption', /Flat 1 .*? 1\.3 m³ =Flat 2 .*? -0\.1 m³ the reading fell .*? 0 m³ the reading stood still .*not in the earlier list/);

  await page.hasStored(/before\.json/);
  await page.tab.reload();
  await page.tableShows('Consumption', /Flat 1 .*? 1\.3 m³/);

  const { file, sheets } = await page.savedSheets(scratch());
  assert.deepEqual([0, 1, 11].map((column) => sheets.Meters[1][column]), ['00000001', '=Flat 1', 2.5]);
  assert.deepEqual(sheets.Consumption[2].slice(6), [-0.1, 'm³', 'the reading fell']);
  await page.tab.getByLabel('Open an earlier list').setInputFiles(file);
  await page.tableShows('Consumption', /Flat 1 .*? not read since/);
});

test('the page’s own button prints all of 200 meters, on A4', async (t) => {
  const folder = scratch();
  const { page } = await openSite(t, '#/console', { printsTo: folder });
  await page.upload('Import list', 'now.json', siteWith(Array.from({ length: 200 }, (_, index) => 1001 + index), '2026-03-01'));
  await page.press('Open as its own site');
  await page.press('Report');
  await page.shows(/And 50 more/);
  await page.press('Print or save as PDF');
  const { text, size } = await eventually(() => {
    const [file] = fs.readdirSync(folder).filter((name) => name.endsWith('.pdf'));
    return readPdf(`${folder}/${file}`);
  }, 60);
  assert.equal(new Set(text.match(/Flat \d+/g)).size, 200);
  assert.match(text, /Flat 200.*1\.2 m³/s);
  assert.doesNotMatch(text, /more, which/);
  assert.deepEqual(size.map(Math.round), [595, 842]);
  await eventually(async () => assert.equal(await page.role('table', 'Meters').getByRole('row').count(), 151));
});

test('a large workbook has its last meter', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.upload('Import list', 'now.json', siteWith(Array.from({ length: 600 }, (_, index) => 1001 + index), '2026-03-01'));
  await page.press('Open as its own site');
  await page.press('Report');
  const { sheets } = await page.savedSheets(scratch());
  assert.deepEqual([0, 1, 11].map((column) => sheets.Meters[600][column]), ['00000600', '=Flat 600', 1.6]);
});
