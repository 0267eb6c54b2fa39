// Each documented device, simulated behind Chromium's own Web Serial.
import assert from 'node:assert/strict';
import { crc32 } from 'node:zlib';
import { onSimulatedBus } from './bed.mjs';
import { test } from './tools.mjs';

async function device(t, name, address, protocol = 'M-Bus', setLine = undefined) {
  const bed = await onSimulatedBus(t, protocol, '1000000');
  const { page } = bed;
  await setLine?.(page);
  await page.type(protocol === 'M-Bus' ? 'Address' : 'Unit', address);
  await page.choose('Device', name);
  await page.press('Read these');
  await page.reports(/Everything was read/, 90);
  return bed;
}

/** A write goes out at the rate at which the meter was read, and at this one the console waits less between chunks. */
async function setFastLine(page) {
  await page.choose('Baud rate', '115200');
  // On a busy machine the simulator would miss that rate's timeout.
  await page.inDialog('Line settings', () => page.type('Timeout (ms)', '1000'));
}

function firmwareImage(length, build) {
  const image = Buffer.alloc(length).map((_, at) => (at * 31) >> 3);
  [0x100, 0x8000, length, build, 0xfa51beaf, 0, 1, 0, 0].forEach((word, index) => image.writeUInt32LE(word, 4 + 4 * index));
  image.writeUInt32LE(crc32(image.subarray(4)));
  return image;
}

async function readingsShow(page, pattern) {
  await page.openTab('Readings');
  await page.tableShows('Records', pattern);
}

test('Conto D4', async (t) => {
  const { page } = await device(t, 'IME Conto D4', '5');
  await page.cardShows(/^IME Conto D4 · 51004478 .* 15,643\.21 kWh/);
  await readingsShow(page, /Partial reactive energy 123\.4 kvarh/);
  await page.tableShows('Phases', /Voltage 230\.1 V 230\.2 V 230\.3 V Voltage to the next phase 398\.5 V/);
  await page.setUp('Set secondary address', { 'New ID': '11112222' });
  await page.confirm(/Set secondary address: 11112222/);
  await page.reports(/now has ID 11112222/);
});

test('DHZ', async (t) => {
  const { page } = await device(t, 'NZR/EMH DHZ', '6');
  await readingsShow(page, /Current transformer ratio 10 /);
  const setRatio = async () => {
    await page.setUp('Set current transformer ratio', { Ratio: '40' });
    await page.confirm(/scales what the meter bills/, { grave: true });
  };
  await setRatio();
  await page.reports(/sealed meter ignores a new ratio outside edit/);
  await page.setUp('Enter edit mode', { 'Password word': '0x0AAA' });
  await page.confirm(/02 FF 44 AA 0A/);
  await page.reports(/^Done/);
  await readingsShow(page, /Operating modes edit mode/);
  await setRatio();
  await page.reports(/^Done/);
  await readingsShow(page, /Current transformer ratio 40/);
});

test('ECS, by its inline secondary address', async (t) => {
  const { page } = await device(t, 'Janitza/ECS interface', '14002291');
  await page.tableShows('Phases', /Active energy import, tariff 1 4,161\.604 kWh/);
  await page.openTab('Set up');
  await page.shows(/184 of 240 bytes/);
  await page.role('checkbox', 'Reactive energy export total, tariff 1').check();
  await page.shows(/192 of 240 bytes/);
  await page.setUp('Set the parameter set');
  await page.confirm(/73 FD 51 91 22 00 14 ([0-9A-F]{2} ){4}06 FD 0B 12 FF 08 0F C7 FF/);
  await page.reports(/^Done.*parameter set 12 FF 08 0F C7 FF/);
  await page.press('Read');
  await page.reports(/1 telegram/);
  await readingsShow(page, /Reactive energy export total, tariff 1 -36\.600 kvarh/);
});

for (const [protocol, address] of [['Modbus RTU', '1'], ['M-Bus', '3']]) {
  test(`EnergyCam over ${protocol}, with a firmware update`, async (t) => {
    const { page, sent } = await device(t, 'FAST EnergyCam', address, protocol, setFastLine);
    await readingsShow(page, /DeviceID 4F92F42C109AB502.*AppBuildnumber 11509.*Reading 68,966\.1 kWh/);
    await page.setUp('Set OCR options', { 'Timer (min)': '5' });
    await page.confirm(/06 00 34 41 49/);
    await page.reports(/^Done/);
    await readingsShow(page, /Reading timer 5 min/);

    await page.openTab('Set up');
    const image = firmwareImage(400_000, 12000);
    await page.upload('Choose a firmware image…', 'broken.bin', image.with(5000, ~image[5000]));
    await page.reports(/CRC is wrong/);
    assert.ok(!sent().includes('7FFF'));
    await page.upload('Choose a firmware image…', 'new.bin', image);
    await page.showsBriefly(/Sending the image: \d+ of 400 kB/, () => page.confirm(/Untested on hardware.*build 12000/, { grave: true }));
    await page.reports(/restarted with build 12000/, 900);
  });
}
