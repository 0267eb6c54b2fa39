// Changes to a whole site, from the preview to the report.
import assert from 'node:assert/strict';
import axe from 'axe-core';
import { openSite } from './bed.mjs';
import { test } from './tools.mjs';

/** The demo bus, with `rows` of an ID, a place and a planned address imported and read. */
async function demoWithPlan(t, rows, options) {
  const { page } = await openSite(t, '#/console', options);
  await page.press('Try the demo bus');
  await page.shows(/Demo bus: simulated meters/);
  await page.upload('Import list', 'plan.csv', `Meter ID,Place,Primary address\n${rows.join('\n')}`);
  await page.tab.getByRole('button', { name: /^Import [\d,]+ meters?$/ }).click();
  await page.press('Read all meters');
  await page.reports(/\d+ meters? read/, 90);
  return page;
}

async function assertAccessible(page) {
  await page.tab.evaluate(axe.source);
  const { violations } = await page.tab.evaluate(() => globalThis.axe.run({ preload: false }));
  assert.deepEqual(violations.map(({ id, nodes }) => `${id} in ${nodes[0].html.slice(0, 140)}`), []);
}

test('planned addresses are previewed, stopped halfway, finished and reported', async (t) => {
  const page = await demoWithPlan(t, ['26041101,Kitchen,2', '25073310,Cellar,1', '26041102,Bath,30', '26041103,Attic,31', '77777777,Loft,32']);
  await page.press('Look for the missing meter at other baud rates');
  await page.reports(/No meter was found at another baud rate\. Still missing: 77777777 \(Loft\)/, 90);

  await page.press('Apply planned addresses…');
  await page.tableShows('Changes', /Kitchen 26041101 1 → 2 Cellar 25073310 2 → 1 Bath 26041102 0 → 30 Attic 26041103 0 → 31$/);
  await page.tableShows('Left out', /Loft 77777777 It was not found/);
  await page.unfold('Show the bytes');
  await assertAccessible(page);
  await page.confirm(/4 meters to change, 1 left out.*set primary address to 30/);
  await page.press('Stop');
  await page.reports(/Stopped\. .* Still to do: \d of 4/);

  await page.press('Go on with the rest…');
  await page.confirm(/to change, 1 left out/);
  await page.reports(/^(?!Stopped).*got an address and answered at it\.$/, 90);
  assert.equal(await page.role('button', 'Apply planned addresses…').count(), 0);

  await page.read('2');
  await page.cardShows(/26041101/);
  await page.press('Report');
  await page.shows(/Primary address 0 30 .*Primary address [12] 250 .*Primary address 250 [12] /);
});

test('the clocks are set and read back, and a due date needs a valid day', async (t) => {
  const page = await demoWithPlan(t, ['26041101,Kitchen,1', '26041102,Bath,30', '26041103,Attic,31']);
  await page.press('Set all clocks…');
  await page.tableShows('Changes', /Kitchen 26041101 .*2026.* → the present time/);
  await page.tableShows('Left out', /Bath 26041102 It sends no clock/);
  await page.confirm(/billing values/);
  await page.reports(/got the time and read it back\.$/, 90);

  await page.press('Set due date…');
  const field = page.tab.getByLabel('Next due date');
  assert.match(await field.inputValue(), /-12-31$/);
  await field.fill('2020-06-30');
  await page.press('Preview');
  await page.shows(/must be after today/, page.tab.getByRole('dialog'));
  await assertAccessible(page);

  await field.fill(new Date(Date.now() + 40 * 86_400_000).toISOString().replace(/\d\dT.*/, '15'));
  await page.press('Preview');
  await page.tableShows('Left out', /Bath 26041102 It does not send its next due date/);
  await page.tableShows('Changes', /Attic 26041103 .*2027.* → .*15/);
  await page.confirm(/billing period/, { grave: true });
  await page.reports(/1 meter got the due date and read it back\.$/, 90);
});
