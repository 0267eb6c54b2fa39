// What is listed, reported and exported is what the meter said, over Chromium's own Web Serial.
import assert from 'node:assert/strict';
import { onPymodbus, onSimulatedBus, openSite, scratch } from './bed.mjs';
import { eventually } from './page.mjs';
import { test } from './tools.mjs';

const escaped = (text) => text.replaceAll('.', '\\.');

/** Card, list, report and all three exports must give `number` in `unit`. Gives the time at which it was read. */
async function agreeOn(page, number, unit) {
  const shown = new RegExp(escaped(`${Number(number).toLocaleString('en')} ${unit}`));
  await page.cardShows(shown);
  await page.tableShows('Meters', shown);
  const [csv, json] = await page.inDialog('Manage…', async () => [await page.download('Site as CSV'), await page.download('Site as JSON')]);
  const [{ reading }] = JSON.parse(json).meters;
  const time = reading.time.replace('T', ' ');
  assert.equal(reading.shown, `${number} ${unit}`);
  assert.ok(csv.includes(`,${number},${unit},${time},`), csv);

  await page.press('Report');
  await page.tableShows('Meters', new RegExp(escaped(`${Number(number).toLocaleString('en')} ${unit} ${time.slice(0, 16)}`)));
  const { sheets } = await page.savedSheets(scratch());
  assert.deepEqual(sheets.Meters[1].slice(11, 14), [Number(number), unit, reading.time]);
  await page.tab.goBack();
  return time;
}

test('an M-Bus meter has one reading everywhere, and its records, before and after a reload', async (t) => {
  const { page, sent } = await onSimulatedBus(t, 'M-Bus', '38400');
  await page.read('2');
  await page.reports(/11 records in 3 telegrams/);
  const readAt = await agreeOn(page, '42000', 'kWh');
  await page.hasStored(/42000 kWh/);

  const before = sent();
  await page.tab.reload();
  await page.press('25073310');
  await page.tableShows('Records', /Energy 42,000 kWh.*Flow temperature 70\.1 °C.*Energy 12\/31\/2025 33,492 kWh/);
  assert.equal(await agreeOn(page, '42000', 'kWh'), readAt);
  assert.equal(sent(), before);
});

test('a Modbus meter keeps its reading through a single register, a wrong profile and a reload', async (t) => {
  const { page } = await onPymodbus(t, 'sdm630');
  await page.press('Read');
  await page.reports(/Eastron SDM630/);
  const readAt = await agreeOn(page, '8123.5', 'kWh');

  await page.openTab('Registers');
  await page.choose('Table', 'Input registers');
  await page.type('Wire address', '74');
  await page.type('Quantity', '2');
  await page.press('Read registers');
  await page.tableShows('Registers', /74 \(0x004A\)/);
  assert.equal(await agreeOn(page, '8123.5', 'kWh'), readAt);

  await page.choose('Device', 'Carlo Gavazzi EM300 or EM500');
  await page.tableShows('Meters', /\(a guess\) 1 not read$/);
  await page.role('combobox', 'Device').selectOption({ index: 0 });
  await page.tableShows('Meters', /Eastron SDM630 1 8,123\.5 kWh read /);
  await page.type('Place', 'Workshop');
  await page.hasStored(/Workshop/);
  await page.tab.reload();
  assert.equal(await agreeOn(page, '8123.5', 'kWh'), readAt);
});

test('the demo’s meters stay in the demo’s site', async (t) => {
  const { page } = await onSimulatedBus(t, 'M-Bus', '38400');
  await page.read('2');
  await page.tableShows('Meters', /25073310/);
  await page.press('Disconnect');
  await page.readDemoMeter();
  await page.tableShows('Meters', /26041101 1 119\.338 m³/);
  await page.tableShows('Meters', /25073310 2 not read yet/);
  assert.match(await page.inDialog('Manage…', () => page.download('Site as CSV')), /26041101.*demo bus \(simulated\)/);
  await page.press('Disconnect');
  await page.connect('M-Bus');
  await page.tableShows('Meters', /State 25073310 SIM heat.* 2 42,000 kWh (?!.*26041101)/);
});

test('an import is undone, a meter replaced and one removed, and a new visit begun', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.tryEmptyDemo();
  await page.read('1');
  await page.type('Place', 'Kitchen');
  await page.importMeters('26041101,Bath\n77777777,Loft');
  await page.tableShows('Meters', /Bath 26041101.*Loft 77777777/);
  await page.press('Undo');
  await page.tableShows('Meters', /State Kitchen 26041101 1 119\.338 m³ (?!.*Loft)/);

  for (const [address, id] of [['2', /25073310/], ['6', /30100655/]]) {
    await page.read(address);
    await page.cardShows(id);
  }
  await page.press('Replace or remove…');
  await page.press('Remove from the list…');
  await page.press('Yes, remove it');
  await page.press('26041101');
  await page.press('Replace or remove…');
  await page.choose('Replaced by', '25073310');
  await page.press('Replace');
  await page.tableShows('Meters', /119\.338 m³ replaced Kitchen 25073310 2 42,000 kWh/);

  await page.press('New visit…');
  await page.press('Begin the visit');
  await page.tableShows('Meters', /42,000 kWh from an earlier visit$/);
  await page.press('Report');
  await page.tableShows('No longer found', /Kitchen .*119\.338 m³ .* replaced by 25073310/);
  await page.choose('Consumption since', 'The last visit here');
  await page.tableShows('Consumption', /Kitchen 25073310 42,000 .* not read now/);
});

test('the picker names the open site, and a removed site takes its earlier list along', async (t) => {
  const { page } = await openSite(t, '#/console');
  const named = (name) => page.shows(new RegExp(`^${name}$`), page.role('combobox', 'Site').locator(':checked'));
  await page.importMeters('1,Cellar');
  const json = await page.inDialog('Manage…', () => page.download('Site as JSON'));
  await page.press('Report');
  await page.upload('Open an earlier list', 'last-year.json', json);
  await page.hasStored(/last-year\.json/);
  await page.role('link', 'Console').click();
  await page.importMeters('2,Loft');
  await page.upload('Import list', 'site.json', JSON.stringify({ ...JSON.parse(json), name: 'Mill Lane' }));
  await page.press('Open as its own site');
  await named('Mill Lane');

  await page.choose('Site', 'Unnamed site');
  await page.press('Manage…');
  await page.press('Remove this site…');
  await page.press('Yes, remove it');
  await named('Mill Lane');
  await eventually(async () => assert.doesNotMatch(Object.values(await page.stored()).join(), /last-year/));
});
