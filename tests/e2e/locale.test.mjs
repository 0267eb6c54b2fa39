// Numbers and dates follow the browser's locale on screen, and nowhere else.
import assert from 'node:assert/strict';
import { openSite } from './bed.mjs';
import { eventually } from './page.mjs';
import { test } from './tools.mjs';

/** Berlin's clocks skip this hour. */
const SKIPPED_HOUR = '2026-03-29 02:30';
const REPLY = {
  command: 'rsp-ud',
  records: [
    { quantity: 'Volume (m³)', value: '1234567.890' },
    { quantity: '6D', value: SKIPPED_HOUR },
    { quantity: '78', value: '20480771' },
    { quantity: '6C', value: '2025-12-31', coding: '16-bit integer', storage: 1 },
    { quantity: 'Volume (m³)', value: '54.321', storage: 1 },
  ],
};

/** The reading, the meter's clock, and the stored value with its date. */
const SHOWN = {
  'en-US': [/1,234,567\.890 m³/, /03\/29\/2026, 02:30 AM/, /12\/31\/2025 54\.321 m³/],
  'de-DE': [/1\.234\.567,890 m³/, /29\.03\.2026, 02:30/, /31\.12\.2025 54,321 m³/],
  'de-CH': [/1['’]234['’]567\.890 m³/, /29\.03\.2026, 02:30/, /31\.12\.2025 54\.321 m³/],
  'fr-FR': [/1 234 567,890 m³/, /29\/03\/2026 02:30/, /31\/12\/2025 54,321 m³/],
  'en-IN': [/12,34,567\.890 m³/, /29\/03\/2026, 02:30/, /31\/12\/2025 54\.321 m³/],
  'ar-SA': [/1,234,567\.890 m³/, /29\D+03\D+2026\D+02:30/, /31\D+12\D+2025\D+54\.321 m³/],
};

async function openReply(t, options) {
  const { page } = await openSite(t, '', { timezoneId: 'Europe/Berlin', ...options });
  await page.role('textbox', 'Capture').waitFor();
  const hex = await page.tab.evaluate((form) => globalThis.meterscope.build(form), REPLY);
  await page.type('Capture', hex);
  return { page, hex };
}

test('each locale shows a reply in its own way, and gives the same link and the same result in the API', async (t) => {
  const results = [];
  for (const [locale, [reading, clock, stored]] of Object.entries(SHOWN)) {
    await t.test(locale, async (t) => {
      const { page, hex } = await openReply(t, { locale });
      await page.cardShows(reading);
      await page.cardShows(clock);
      for (const pattern of [reading, stored, / 20480771 /]) await page.tableShows('Records', pattern);
      await page.shows(reading, page.tab.locator('.y-axis'));

      const link = new URL(await page.copied('Copy link')).hash;
      const decoded = await page.tab.evaluate((hex) => JSON.stringify(globalThis.meterscope.decode(hex)), hex);
      results.push({ hex, link, decoded });
    });
  }
  assert.match(results[0].decoded, /Volume 1234567\.890 m³/);
  for (const result of results) assert.deepEqual(result, results[0]);
});

test('a language that the browser cannot parse gets plain numbers and dates', async (t) => {
  const before = (context) => context.addInitScript(() => Object.defineProperty(navigator, 'language', { value: 'en-US@posix' }));
  const { page } = await openReply(t, { before });
  await page.cardShows(/1234567\.890 m³.*2026-03-29 02:30/);
});

test('a German finds a value as it is shown, types a comma, and is asked what 1.000 means', async (t) => {
  const { page, hex } = await openReply(t, { locale: 'de-DE' });
  await page.type('Capture', `10 5B 01 5C 16\n${hex}`);
  await page.type('Search', '567,89');
  await page.shows(/1 of 2 frames.*Volume 1\.234\.567,890 m³/);

  await page.press('Edit in builder');
  const value = page.role('group', 'Record 5').getByLabel('Value');
  await eventually(async () => assert.equal(await value.inputValue(), '54,321'));
  await value.fill('1.000');
  await page.shows(/“1\.000” can be read in two ways\. Write 1000 for thousands, or 1,000 for decimals\./);
  await value.fill('1.000,5');
  await page.tableShows('Records', /31\.12\.2025 1\.000,5 m³/);
});

test("the console's card, traffic and polled values are in the locale, and the stored site is not", async (t) => {
  const { page } = await openSite(t, '', { locale: 'de-DE' });
  await page.readDemoMeter('2', /42\.000 kWh.*70,1 °C/);
  await page.cardShows(/42\.000 kWh .*Read \d\d\.\d\d\.\d{4}, \d\d:\d\d:\d\d/);
  await page.shows(/Energy 42\.000 kWh/, await page.traffic());
  await page.hasStored(/42000 kWh/);

  await page.openTab('Over time');
  await page.press('Start polling');
  await page.tableShows('Polled values', /Flow temperature 70,\d °C \d\d\.\d\d\.\d{4}/);
  assert.match(await page.download('Values as CSV'), /\d{4}-\d\d-\d\d [\d:]+;[^;]*Flow temperature;70,\d;/);
});

test('what a single read reports is in the locale', async (t) => {
  const { page } = await openSite(t, '', { locale: 'de-DE' });
  await page.readDemoMeter('5', /15\.643,21 kWh/);
  await page.choose('More values', 'Read partial reactive energy');
  await page.press('Read these');
  await page.reports(/The device reports Partial reactive energy: 123,4 kvarh\./);
});
