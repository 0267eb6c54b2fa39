// axe-core on every screen, and the main jobs by keyboard alone. SCREENSHOTS=FOLDER also saves a picture of each screen.
import assert from 'node:assert/strict';
import test from 'node:test';
import axe from 'axe-core';
import { openSite } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';

async function tour(page, look) {
  await look('empty');
  for (const [index, example] of (await page.tab.locator('.example button').allInnerTexts()).entries()) {
    await page.press(example);
    await page.role('region', 'Frame').waitFor();
    await page.tab.locator('.hex span').nth(4).click();
    if (example.includes('retry')) {
      await page.unfold('Note, QR code and exports');
      await page.press('Compare with another frame');
      await page.role('listbox', 'Frames').getByRole('option').nth(5).click();
    }
    await look(`example-${index + 1}`);
    await page.press('Clear');
  }

  await page.role('link', 'Console').click();
  await look('console-empty');
  await page.press('Try the demo bus');
  await page.unfold('Scan options');
  await page.type('Primary to', '9');
  await page.press('Scan primary');
  await page.reports(/Found/);
  await page.press('Meter 25073310');
  await page.reports(/3 telegrams/);
  await look('console-read');
  await page.press('Meter 14002291');
  await page.reports(/1 telegram/);
  for (const panel of ['More line settings', 'Set up a meter', 'Device commands', 'Watch and listen', 'Saved data']) await page.unfold(panel);
  await page.press('Read everything');
  await page.reports(/Everything/);
  await page.choose('Command', 'Set the parameter set');
  await look('console-device');
  await page.choose('Command', 'Reset energy registers');
  await page.choose('Registers', 'active');
  await page.press('Review the command…');
  await page.tab.getByRole('dialog').waitFor();
  await look('confirm');
  await page.press('Cancel');

  await page.choose('Protocol', 'Modbus RTU');
  await page.type('Unit', '2');
  await page.type('Quantity', '4');
  await page.press('Read');
  await page.reports(/answered/);
  await page.choose('Source', 'Input registers');
  await page.type('Register (from 0)', '2');
  await page.choose('Type', 'f32');
  await page.press('Add to the list');
  await page.type('Interval (s)', '1');
  await page.press('Start polling');
  await page.tab.getByRole('img', { name: /: from/ }).waitFor();
  await page.press('Stop');
  await page.reports(/Stopped/);
  await look('console-modbus');

  await page.role('link', 'Builder').click();
  await page.choose('Command', "Meter's reply (RSP_UD)");
  await page.press('Add a record');
  await look('builder');
}

for (const [variant, colorScheme, width] of [['light', 'light', 1366], ['dark', 'dark', 1366], ['narrow', 'light', 380]]) {
  test(`no screen has an axe violation or scrolls sideways: ${variant}`, async (t) => {
    const { page } = await openSite(t, '', { colorScheme, viewport: { width, height: 860 } });
    await page.tab.evaluate(axe.source);
    const faults = [];
    await tour(page, async (screen) => {
      if (process.env.SCREENSHOTS) await page.tab.screenshot({ path: `${process.env.SCREENSHOTS}/${variant}-${screen}.png`, fullPage: screen !== 'confirm' });
      const { violations } = await page.tab.evaluate(() => globalThis.axe.run({ preload: false }));
      faults.push(...violations.map(({ id, nodes }) => `${screen}: ${id} in ${nodes[0].html.slice(0, 140)}`));
      if ((await page.tab.evaluate(() => document.documentElement.scrollWidth)) > width) faults.push(`${screen} is too wide`);
    });
    assert.deepEqual(faults, []);
  });
}

test('the three main jobs are done by keyboard alone', async (t) => {
  const { page } = await openSite(t);
  const { keyboard } = page.tab;
  const tabTo = (role, name) =>
    eventually(async () => {
      await keyboard.press('Tab');
      assert.ok(await page.role(role, name).evaluate((element) => element === document.activeElement));
    });
  await tabTo('textbox', 'Capture');
  await keyboard.insertText(ENERGYCAM);
  await page.tableShows('Records', /68966\.1 kWh/);
  await tabTo('button', 'Copy link');
  await keyboard.press('Enter');
  await page.shows(/Link copied/);
  for (const [role, name] of [['link', 'Console'], ['button', 'Try the demo bus']]) {
    await tabTo(role, name);
    await keyboard.press('Enter');
  }
  await tabTo('textbox', 'Address');
  await keyboard.type('1\n');
  await page.tableShows('Records', /119\.338 m³/);
});

test('a printed page has the answer and no controls', async (t) => {
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`, { colorScheme: 'dark' });
  await page.tableShows('Records', /68966\.1 kWh/);
  await page.tab.emulateMedia({ media: 'print' });
  if (process.env.SCREENSHOTS) await page.tab.screenshot({ path: `${process.env.SCREENSHOTS}/print.png`, fullPage: true });
  assert.deepEqual([await page.role('table', 'Records').isVisible(), await page.tab.getByRole('button').count()], [true, 0]);
});
