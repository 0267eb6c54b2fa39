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
  await page.tryEmptyDemo();
  await page.upload('Import list', 'order.csv', 'Meter ID,Place\n26041101,Kitchen\n77777777,Loft');
  await page.confirmImport('Import 2 meters');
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
  await page.tableShows('Expected, not found', /Meter Loft 77777777$/);
  await page.tableShows('Found, not expected', /25073310/);
  await page.tableShows('Writes', /26041101 Kitchen Primary address 1 9 /);

  const { file, sheets } = await page.savedSheets(scratch());
  assert.match(file, /Mill-Lane-4-\d{4}-\d\d-\d\d-report\.xlsx$/);
  assert.deepEqual(Object.keys(sheets), ['Meters', 'Summary', 'Expected, not found', 'Found, not expected', 'Writes', 'All records']);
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
  await page.tableShows('Consumption', /Flat 1 .*? 1\.300 m³ =Flat 2 .*? -0\.100 m³ the reading fell .*? 0\.000 m³ the reading stood still .*not in the earlier list/);

  await page.hasStored(/before\.json/);
  await page.tab.reload();
  await page.tableShows('Consumption', /Flat 1 .*? 1\.300 m³/);

  const { file, sheets } = await page.savedSheets(scratch());
  assert.deepEqual([0, 1, 11].map((column) => sheets.Meters[1][column]), ['00000001', '=Flat 1', 2.5]);
  assert.deepEqual(sheets.Consumption[2].slice(6), [-0.1, 'm³', 'the reading fell']);
  await page.tab.getByLabel('Open an earlier list').setInputFiles(file);
  await page.tableShows('Consumption', /Flat 1 .*? not read since/);
});

/** A water meter that is read on `day`, with its litres then and at the end of the year before. */
function withDueDate(id, day, litres, dueLitres, more = {}) {
  const [meter] = JSON.parse(siteWith([litres], day)).meters;
  const due = { ...meter.reading, value: `${dueLitres}e-3`, time: `${day.slice(0, 4) - 1}-12-31T00:00:00` };
  return { ...meter, key: id, identity: `0000000${id}24400107`, label: `WE ${id}`, address: id, due_reading: due, ...more };
}

const siteOf = (...meters) => JSON.stringify({ format: 3, name: 'Mühlweg 4', technician: '', meters, writes: [] });

test('a German browser gets a German report, whose workbook is next year’s earlier list', async (t) => {
  const { page } = await openSite(t, '#/console', { locale: 'de-DE' });
  const doubted = { alarms: ['Power low', 'Leak'], checks: [{ code: 'reverse-flow', message: '' }] };
  await page.upload('Import list', 'then.json', siteOf(withDueDate(1, '2026-02-01', 54_321, 48_002, doubted)));
  await page.press('Open as its own site');
  await page.press('Report');
  await page.tableShows('Zähler', /Zählerstand .*Stichtag .*54,321 m³ 01\.02\.2026 10:00 48,002 m³ 31\.12\.2025 Batterie schwach; Leak verkehrt eingebaut\?/);
  assert.equal(await page.role('article', 'Report').getAttribute('lang'), 'de');
  const { file, sheets } = await page.savedSheets(scratch());
  assert.deepEqual(Object.keys(sheets), ['Zähler', 'Übersicht', 'Liste für Meterscope', 'Alle Datensätze']);
  assert.deepEqual([0, 8, 11, 12].map((column) => sheets['Zähler'][1][column]), ['00000001', 54.321, 48.002, '2025-12-31T00:00:00']);

  await page.role('link', '← Back to the console').click();
  await page.upload('Import list', 'now.json', siteOf(withDueDate(1, '2027-02-01', 1_100_000, 1_050_502)));
  await page.press('Open as its own site');
  await page.press('Report');
  await page.tab.getByLabel('Open an earlier list').setInputFiles(file);
  await page.choose('Consumption between', 'Due dates');
  await page.tableShows('Verbrauch', /48,002 31\.12\.2025 1\.050,502 31\.12\.2026 1\.002,500 m³/);

  await page.choose('Report language', 'English');
  await page.hasStored(/format\W+1\W+language\W+en\W+period\W+due-dates\W/);
  await page.tab.reload();
  await page.tableShows('Consumption', /48\.002 2025-12-31 1,050\.502 2026-12-31 1,002\.500 m³/);
});

test('the readings at a replacement are entered on the card, and complete the sum', async (t) => {
  const { page } = await openSite(t, '#/console');
  const old = withDueDate(1, '2026-02-01', 10_200, 10_000, { is_gone: true, replaced_by: 2 });
  await page.upload('Import list', 'now.json', siteOf(old, withDueDate(2, '2027-02-01', 3000, 2500)));
  await page.press('Open as its own site');
  await page.press('Report');
  await page.choose('Consumption between', 'Due dates');
  await page.tableShows('Consumption', /final reading not known.*taken as 0 .*Sum 2\.700 m³ uncertain/);

  await page.role('link', '← Back to the console').click();
  await page.role('table', 'Meters').getByText('00000002').click();
  await page.type('Final reading of 00000001 (m³)', '14,5');
  await page.shows(/Type the reading like 1234\.5/);
  await page.type('Final reading of 00000001 (m³)', '14.5');
  await page.role('textbox', 'Start reading of 00000002 (m³)').pressSequentially('0.10');
  await page.press('Report');
  await page.tableShows('Consumption', /4\.500 m³ replaced by 00000002.* 2\.400 m³ .*Sum 6\.900 m³ ?$/);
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
  assert.match(text, /Flat 200.*1\.200 m³/s);
  const lastPage = text.split(/\d+ \/ \d+/).at(-1);
  assert.match(lastPage, /Place and date Technician's signature Place and date Customer's signature/);
  assert.match(lastPage, /Flat 200/);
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
