// axe-core on every screen, and the main jobs by keyboard alone. SCREENSHOTS=FOLDER also saves a picture of each screen.
import assert from 'node:assert/strict';
import axe from 'axe-core';
import { openSite } from './bed.mjs';
import { ENERGYCAM, eventually, logWithLooseContact } from './page.mjs';
import { test } from './tools.mjs';

async function tour(page, look) {
  await look('empty');
  for (const [index, example] of (await page.tab.locator('.example button').allInnerTexts()).entries()) {
    await page.press(example);
    await page.tab.locator('.hex span').nth(4).click();
    if (example.includes('history')) {
      for (const dialog of ['Export', 'Keys', 'Profiles', 'Make a profile']) await page.inDialog(dialog, () => look(dialog, true));
    }
    if (example.includes('retry')) {
      await page.press('Compare with another frame');
      await page.role('listbox', 'Frames').getByRole('option').nth(5).click();
    }
    await look(`example-${index + 1}`);
    await page.press('Clear');
  }

  await page.upload('Open file', 'day.log', logWithLooseContact());
  await page.role('region', 'Verdict').waitFor();
  await look('verdict');
  await page.press('Clear');

  await page.role('link', 'Console').click();
  await look('console-empty');
  await page.press('Try the demo bus');
  await page.inDialog('Line settings', () => look('line-settings', true));
  await page.inDialog('Scan options', () => page.type('Primary to', '9'));
  await page.press('Scan primary');
  await page.reports(/Found/);
  await page.read('77');
  await page.inDialog('Preview and export', async (dialog) => {
    await page.shows(/What will be sent/, dialog);
    await look('failure-preview', true);
  });
  const failureLink = await page.copied('Copy link to this failure');
  await look('console-failure');
  await page.tab.goto(failureLink);
  await page.role('region', 'Failure').waitFor();
  await look('failure');
  await page.role('link', 'Console').click();
  await page.press('25073310');
  await look('console-read');
  await page.press('14002291');
  await page.openTab('Set up');
  await look('console-set-up');
  await page.setUp('Reset energy registers', { Registers: 'active' });
  await page.tab.getByRole('dialog').waitFor();
  await look('confirm', true);
  await page.press('Cancel');

  await page.openTab('Over time');
  await page.type('Interval (s)', '1');
  await page.press('Start polling');
  await page.tab.getByRole('img', { name: /: from/ }).waitFor();
  await page.press('Stop');
  await page.reports(/Stopped/);
  await (await page.traffic()).getByRole('option').last().click();
  await look('console-traffic');

  await page.choose('Protocol', 'Modbus RTU');
  await page.type('Unit', '2');
  await page.openTab('Registers');
  await page.type('Quantity', '4');
  await page.press('Read registers');
  await page.reports(/answered/);
  await look('console-modbus');

  await page.inDialog('Manage…', () => look('site', true));
  await page.upload('Import list', 'order.csv', 'Flat,Meter ID\n1,77777777\n2,soon');
  await page.shows(/first rows/);
  await look('import', true);
  await page.press('Import 1 meter');
  await page.press('Report');
  await page.shows(/Expected, not found/);
  await look('report');

  await page.role('link', 'Builder').click();
  await page.choose('Command', "Meter's reply (RSP_UD)");
  await page.press('Add a record');
  await look('builder');
  await page.openTab('Several frames');
  await page.type('Frames, one a line', '02 03 00 00 00 02 C4 38\n02 03 70 00 00 01 9E F9');
  await page.press('Send…');
  await page.reports(/Failed at line 2/);
  await look('builder-frames');
  await page.openTab('Codes');
  await page.type("Code, words or a record's head", '04 13');
  await look('builder-head');
  await page.type("Code, words or a record's head", 'flow');
  await look('builder-codes');
  await page.role('link', 'Devices').click();
  await page.type('Search devices', 'kamstrup');
  await look('devices');
}

for (const [variant, colorScheme, width] of [['light', 'light', 1366], ['dark', 'dark', 1366], ['narrow', 'light', 380]]) {
  test(`no screen has an axe violation or scrolls sideways: ${variant}`, async (t) => {
    const { page } = await openSite(t, '', { colorScheme, viewport: { width, height: 860 } });
    await page.tab.evaluate(axe.source);
    const faults = [];
    await tour(page, async (screen, isDialog = false) => {
      if (process.env.SCREENSHOTS) await page.tab.screenshot({ path: `${process.env.SCREENSHOTS}/${variant}-${screen}.png`, fullPage: !isDialog });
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
  await page.tableShows('Records', /68,966\.1 kWh/);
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
  await page.tableShows('Records', /68,966\.1 kWh/);
  await page.tab.emulateMedia({ media: 'print' });
  if (process.env.SCREENSHOTS) await page.tab.screenshot({ path: `${process.env.SCREENSHOTS}/print.png`, fullPage: true });
  assert.deepEqual([await page.role('table', 'Records').isVisible(), await page.tab.getByRole('button', { name: /Copy|Export|Clear|Edit/ }).count()], [true, 0]);
});
