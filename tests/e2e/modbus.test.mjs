// Modbus meters from a cold start: pymodbus servers behind Chromium's own Web Serial.
import assert from 'node:assert/strict';
import { onPymodbus, openSite } from './bed.mjs';
import { test } from './tools.mjs';

const READS = ['03', '04', '11', '2B'];

/** Cuts what the page sent into requests, and fails on any that is no read. A lone zero wakes the line. */
function requests(hex) {
  const found = [];
  for (let at = 0; at < hex.length; ) {
    if (hex.startsWith('00', at)) {
      at += 2;
      continue;
    }
    const code = hex.slice(at + 2, at + 4);
    assert.ok(READS.includes(code), `function ${code} was sent`);
    found.push({ code, first: parseInt(hex.slice(at + 4, at + 8), 16), count: parseInt(hex.slice(at + 8, at + 12), 16) });
    at += { 11: 8, '2B': 14 }[code] ?? 16;
  }
  return found;
}

/** The requests that `work` causes. */
async function sentDuring(sent, work) {
  const before = sent().length;
  await work();
  return requests(sent().slice(before));
}

async function scanUnits(page, last) {
  await page.press('Scan options');
  await page.type('Units to', String(last));
  await page.press('Close');
  await page.press('Scan units');
}

test('one button finds an SDM630, names it and shows it live', async (t) => {
  const { page, sent } = await onPymodbus(t, 'sdm630');
  await page.type('Unit', '');
  await page.press('Find my meter');
  await page.cardShows(/Eastron SDM630 .*8,123\.5 kWh .*-234\.5 W .*229\.5 V .*4\.5 A .*50\.03 Hz/);
  assert.doesNotMatch(await page.role('region', 'Meter').innerText(), /guess/);
  await page.tableShows('Phases', /Power 1,010 W 505\.5 W -1,750 W -234\.5 W/);
  await page.tableShows('Meters', /Unit 1 Eastron SDM630 1 8,123\.5 kWh/);
  assert.ok(requests(sent()).filter(({ code, first }) => code === '04' && first % 2 === 0 && first < 400).length <= 6, 'its 24 values took many requests');

  await page.press('Watch live');
  await page.tab.getByRole('img', { name: /^Total power: from -234\.5 W/ }).waitFor();
  await page.tableShows('Polled values', /Unit 1 Voltage L2 231\.25 V/);
  await page.press('Stop');
});

test('a meter that refuses long reads and gaps is read whole, and is not refused a second time', async (t) => {
  const { page, sent } = await onPymodbus(t, 'abb_b23');
  const read = async () => {
    await page.press('Read');
    await page.reports(/ABB B23, identified by its model code\. It took \d+ requests\.$/);
  };
  const first = await sentDuring(sent, read);
  await page.cardShows(/ABB B23 · 20480771 .*1,234,567\.89 kWh .*-1,100\.50 W .*230\.1 V .*5\.12 A .*49\.98 Hz/);
  await page.tableShows('Phases', /Voltage 230\.1 V 231\.2 V not available/);
  await page.tableShows('Phases', /Export energy 0\.04 kWh 0\.05 kWh 0\.06 kWh/);
  assert.ok(first.some(({ count }) => count > 10));
  const second = await sentDuring(sent, read);
  assert.ok(second.length > 0 && second.length < first.length && second.every(({ count }) => count <= 10));
});

test('a scan names each unit, and all are polled in turn', async (t) => {
  const { page, sent } = await onPymodbus(t, 'tank', 'em340', 'sunspec_inverter');
  await scanUnits(page, 4);
  await page.reports(/Found 3 devices/);
  await page.tableShows('Meters', /Unit 1 Modbus device 1 .* Unit 2 Carlo Gavazzi EM\/ET330 or EM\/ET340 2 98,765\.4 kWh .* Unit 3 Helios Roof 10 3 4,321\.098 kWh/);
  await page.press('Unit 3');
  await page.cardShows(/Helios Roof 10 · 7E1234 .*2,150 W .*230\.10 V .*3\.10 A .*50\.01 Hz/);

  await page.openTab('Over time');
  await page.choose('Poll', 'Every unit in the list, in turn');
  await page.press('Start polling');
  await page.tableShows('Polled values', /Unit 2 Current L1 70\.25 A .*Unit 3 Voltage L3 not available/);
  await page.press('Stop');
  assert.ok(requests(sent()).some(({ first }) => first === 40122), 'the SunSpec chain was not walked');
});

test('a meter is named by its device identification', async (t) => {
  const { page } = await onPymodbus(t, 'pac2200');
  await page.press('Read');
  await page.cardShows(/Siemens PAC2200 .*55\.5 kWh .*230\.5 V/);
});

test('a meter without identity shows no value until a guess is picked, and stays a guess', async (t) => {
  const { page } = await onPymodbus(t, 'orno_we517');
  await page.press('Find my meter');
  await page.tableShows('Guesses', /Orno OR-WE-516 or 517 Voltage L1 231 V, Frequency 50\.01 Hz/);
  assert.doesNotMatch(await page.role('region', 'Meter').innerText(), /kWh| V\b/);
  await page.press('Read as Orno OR-WE-516 or 517');
  await page.cardShows(/Orno OR-WE-516 or 517 \(a guess\) .*400\.25 kWh/);
  await page.tableShows('Meters', /\(a guess\) 1 400\.25 kWh/);
});

test('an unknown device is scanned after a warning, named, saved as a profile and read by it', async (t) => {
  const { page, sent } = await onPymodbus(t, 'tank');
  await page.type('From address', '16');
  await page.type('To address', '40');
  await page.press('Scan registers…');
  await page.shows(/even a read can have effects/, page.tab.getByRole('dialog'));
  assert.equal(sent(), '');
  await page.press('Start the scan');
  await page.reports(/6 of 25 registers answered/);
  await page.tableShows('Found registers', /20 0000 4070 f32 CDAB 3\.75 .*22 0000 4194 f32 CDAB 18\.5 .*30 0001 E240 i32 ABCD 123456/);

  await page.press('Name register 30');
  await page.role('combobox', 'Name').fill('Delivered');
  await page.choose('Multiply by', '0.01');
  await page.role('combobox', 'Shown in').fill('m³');
  await page.shows(/It reads 1,234\.56 m³/, page.tab.getByRole('dialog'));
  await page.press('Name it');
  await page.type('Profile name', 'Tank 7');
  await page.press('Save as a profile and read');
  await page.cardShows(/Tank 7 .*1,234\.56 m³/);

  await page.hasStored(/1234\.56 m³/);
  await page.tab.reload();
  await page.openTab('Registers');
  await page.tableShows('Named registers', /Delivered holding register 30 i32 ABCD × 0\.01 m³/);
});

test('a scan skips the hazards of known devices', async (t) => {
  const { page, sent } = await onPymodbus(t, 'tank');
  await page.choose('Scan in', 'Input registers');
  await page.type('From address', '0x7FFD');
  await page.type('To address', '0x8001');
  await page.press('Scan registers…');
  await page.shows(/Skipped\. On a FAST EnergyCam/, page.tab.getByRole('dialog'));
  await page.press('Start the scan');
  await page.reports(/Skipped as a hazard: 32767/);
  assert.ok(requests(sent()).every(({ first, count }) => first > 0x7fff || first + count <= 0x7fff));
});

test("a vendor's list is taken only once its numbering is known", async (t) => {
  const { page } = await onPymodbus(t, 'tank');
  const list = 'Register;Description;Type;Order;Factor;Unit\n40021;Level;Float;CDAB;;m\n40031;<b>Delivered</b>;UINT32;;0,001;m³\n40033;Odd;int;;;\n';
  await page.upload('Import a register list', 'tank.csv', list);
  await page.shows(/“40021” may be holding register 20, or the address on the wire/, page.tab.getByRole('dialog'));
  assert.ok(await page.role('button', 'Add these registers').isDisabled());
  await page.choose('Register numbering', '40001 is holding register 0, 30001 is input register 0');
  await page.shows(/2 registers; 1 row left out.*Row 4: its type “int” is not known/, page.tab.getByRole('dialog'));
  await page.press('Add these registers');
  await page.type('Profile name', 'Tank');
  await page.press('Save as a profile and read');
  await page.cardShows(/123\.456 m³ <b>Delivered<\/b>/);

  // Neither a named register nor a saved profile is replaced unasked.
  const importTotal = async () => {
    await page.upload('Import a register list', 'total.csv', 'Register;Description;Type;Factor;Unit\n40031;Total;UINT32;0,01;m³\n');
    await page.choose('Register numbering', '40001 is holding register 0, 30001 is input register 0');
  };
  await page.openTab('Registers');
  await importTotal();
  await page.shows(/You have named 1 register .* Yours are kept/, page.tab.getByRole('dialog'));
  await page.role('checkbox', "Replace mine with the list's").check();
  await page.press('Add these registers');
  await page.tableShows('Named registers', /Level .*Total holding register 30/);
  await page.press('Start anew…');
  await page.press('Yes, empty this list');
  await importTotal();
  await page.press('Add these registers');
  await page.type('Profile name', 'Tank');
  await page.press('Replace the profile of this name…');
  await page.press('Yes, replace it');
  await page.tableShows('Meters', /Unit 1 Tank \(a guess\) 1 1,234\.56 m³ read /);
});

test('the analyser ranks the profiles for a pasted exchange, and applies none by itself', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', '01 04 00 00 00 02 71 CB\n01 04 04 43 64 99 9A 45 E4');
  await page.tableShows('Guesses', /Read as Eastron .* 228\.6 V/);
  assert.equal(await page.role('region', 'Meter').count(), 0);
  await page.press('Read as Eastron SDM630');
  await page.cardShows(/Eastron SDM630 \(a guess\) .*228\.6 V/);
  await page.choose('Device profile', 'Eltako DSZ15 or DSZ16');
  await page.cardShows(/is not plausible/);
});
