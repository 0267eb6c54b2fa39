// The site table: its room on a laptop, its order and filters, and a site too long to draw.
import assert from 'node:assert/strict';
import axe from 'axe-core';
import { openSite } from './bed.mjs';
import { answerOn, building, plannersList } from './building.mjs';
import { eventually } from './page.mjs';
import { test } from './tools.mjs';

const LAPTOP = { width: 1366, height: 768 };

const headings = (page) => page.role('table', 'Meters').getByRole('columnheader').allInnerTexts();
const places = (page) => page.role('table', 'Meters').locator('td.place').allInnerTexts();
const hasPlaces = (page, wanted) => eventually(async () => assert.deepEqual((await places(page)).slice(0, wanted.length), wanted));

/** The places of the rows that are wholly in the window, and that nothing covers. */
const placesInView = (page) =>
  page.role('table', 'Meters').locator('td.place').evaluateAll((cells) => {
    const isInView = (cell) => {
      const { x, top, bottom } = cell.getBoundingClientRect();
      return [top + 1, bottom - 1].every((y) => cell.contains(document.elementFromPoint(x + 1, y)));
    };
    return cells.filter(isInView).map((cell) => cell.innerText);
  });

/** SCREENSHOTS=FOLDER also saves a picture. */
async function isAccessible(page, name) {
  if (process.env.SCREENSHOTS) await page.tab.screenshot({ path: `${process.env.SCREENSHOTS}/table-${name}.png` });
  await page.tab.evaluate(axe.source);
  const { violations } = await page.tab.evaluate(() => globalThis.axe.run({ preload: false }));
  assert.deepEqual(violations.map(({ id, nodes }) => `${name}: ${id} in ${nodes[0].html.slice(0, 140)}`), []);
  assert.ok(await page.tab.evaluate(() => document.documentElement.scrollWidth <= innerWidth), `${name} is too wide`);
}

/** A saved site of water meters. `changes` has further fields for the first of them. */
function savedSite(size, changes = []) {
  const meters = Array.from({ length: size }, (_, index) => ({
    key: index + 1,
    protocol: 'mbus',
    identity: `${String(index + 1).padStart(8, '0')}24400107`,
    line: { baud: 2400, data_bits: 8, parity: 'even', stop_bits: 1 },
    label: `WE ${index + 1}`,
    reading: { name: 'Volume', value: `${size - index}e0`, unit: 'm³', shown: `${size - index} m³`, time: '2026-03-01T10:41:00' },
    ...changes[index],
  }));
  return JSON.stringify({ format: 3, name: 'Mill Lane', technician: '', meters, writes: [] });
}

async function withSavedSite(t, site) {
  const { page } = await openSite(t, '#/console', { viewport: LAPTOP, before: (context) => context.clock.setFixedTime('2026-03-01T12:00:00') });
  await page.upload('Import list', 'site.json', site);
  await page.press('Open as its own site');
  return page;
}

test('after a building is read, a laptop shows 15 meters, and the few that need attention', async (t) => {
  const { page, wire, sent } = await openSite(t, '#/console', { serial: true, viewport: LAPTOP });
  const meters = building(40);
  meters[2].planned = 103;
  // Power low, and a permanent error.
  meters[5].status = 0x0c;
  meters[8].isSilent = true;
  answerOn(wire, meters);
  await page.connect('M-Bus');
  await page.upload('Import list', 'plan.csv', plannersList(meters));
  await page.press('Import 40 meters');
  await page.shows(/40 meters, none read yet Read all meters/);
  await page.press('Read all meters');
  await page.reports(/39 meters read/, 120);

  await page.shows(/39 of 40 read · 3 need attention/);
  await page.tableShows('Meters', /WE 1 Flur 41000001 PAD heat.* 1 90,?000 kWh 89,?300 kWh \S*2026\S* 65\.5 \/ 41\.2 °C read \d/);
  await isAccessible(page, 'read');
  const inView = await placesInView(page);
  assert.ok(inView.length >= 15, `only ${inView.length} meters are in view`);
  assert.equal(await page.tab.evaluate(() => scrollY), 0);
  assert.equal((await places(page)).length, 40);

  await page.role('checkbox', 'Problems only').check();
  await page.tableShows('Meters', /State WE 2 Flur 41000003 .* 3 → 103 .* WE 3 Bad 41000006 .* 2 alarms ?: .*low.* WE 5 Flur 41000009 9 not found$/i);
  await page.role('checkbox', 'Problems only').uncheck();

  const before = sent();
  await page.press('41000006');
  await page.cardShows(/41000006/);
  assert.deepEqual(await headings(page), ['Place', 'ID', 'Address', 'Reading', 'State']);
  await isAccessible(page, 'open');
  await page.press('Close meter');
  await eventually(async () => assert.equal((await headings(page)).length, 8));
  assert.equal(await page.role('region', 'Meter').count(), 0);
  assert.equal(sent(), before);

  await page.tab.setViewportSize({ width: 380, height: 760 });
  assert.deepEqual(await headings(page), ['Place', 'ID', 'Reading', 'State']);
  await isAccessible(page, 'narrow');
});

test('columns sort by keyboard, the search narrows them, and a check or another rate shows', async (t) => {
  const checks = [{ code: 'reverse-flow', message: 'The flow is negative.' }];
  const slow = { baud: 300, data_bits: 8, parity: 'even', stop_bits: 1 };
  const page = await withSavedSite(t, savedSite(12, [{}, { checks, alarms: ['Leak'] }, { checks }, { address: 4, line: slow }]));
  await page.tableShows('Meters', /WE 3 00000003 PAD water 10 m³ fitted backwards\? WE 4 00000004 PAD water 4 at 300 baud 9 m³ read 10:41/);
  await page.shows(/12 of 12 read · 2 need attention/);
  await hasPlaces(page, ['WE 1', 'WE 2', 'WE 3']);
  await page.tab.emulateMedia({ colorScheme: 'dark' });
  await isAccessible(page, 'dark');

  const reading = page.role('columnheader', 'Reading');
  for (const [direction, first] of [['ascending', ['WE 12', 'WE 11', 'WE 10', 'WE 9']], ['descending', ['WE 1', 'WE 2']]]) {
    await reading.getByRole('button').press('Enter');
    await hasPlaces(page, first);
    assert.equal(await reading.getAttribute('aria-sort'), direction);
  }
  assert.equal(await page.tab.locator('[aria-sort]').count(), 1);

  await page.type('Search meters', 'we 1');
  await hasPlaces(page, ['WE 1', 'WE 10', 'WE 11', 'WE 12']);
  await page.role('checkbox', 'Problems only').check();
  await page.shows(/No meter matches/);
  await page.press('Show all meters');
  await hasPlaces(page, ['WE 1', 'WE 2']);
});

test('each of 5,000 meters is reached by scrolling, and only those in view are drawn', async (t) => {
  const page = await withSavedSite(t, savedSite(5000));
  await hasPlaces(page, ['WE 1', 'WE 2']);
  const scroller = page.role('group', 'Meters table');
  await scroller.scrollIntoViewIfNeeded();
  for (const [share, place] of [[0.5, 'WE 2500'], [1, 'WE 5000']]) {
    await scroller.evaluate((element, share) => element.scrollTo(0, share * (element.scrollHeight - element.clientHeight)), share);
    await eventually(async () => assert.ok((await placesInView(page)).includes(place), place));
    assert.ok((await places(page)).length < 40);
  }
  assert.equal(await page.role('table', 'Meters').getByRole('row').last().getAttribute('aria-rowindex'), '5001');
  await isAccessible(page, 'long');

  await page.press('Place');
  await eventually(async () => assert.equal((await placesInView(page))[0], 'WE 5000'));
  await page.type('Search meters', 'WE 4321');
  await eventually(async () => assert.deepEqual(await places(page), ['WE 4321']));
});

test('rows keep their order while a job runs, and are sorted again after it', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.readDemoMeter();
  await page.openTab('Over time');
  await page.press('Start polling');
  await page.shows(/Polling every 60 s/);
  await page.type('Place', 'Yard');
  await hasPlaces(page, ['Yard', 'Flat 1, hall']);
  await page.press('Stop');
  await hasPlaces(page, ['Flat 1, hall']);
});

test('the demo is one press away, starts with its meters listed, and keeps what the user changes', async (t) => {
  const { page } = await openSite(t, '#/console', { viewport: LAPTOP });
  await page.role('button', 'Connect').waitFor();
  assert.deepEqual(await page.tab.getByRole('button', { name: /connect|adapter|port…|demo/i }).allInnerTexts(), ['Connect', 'Try the demo bus']);
  await isAccessible(page, 'empty');
  await page.press('Try the demo bus');
  await page.tableShows('Meters', /Flat 2, bathroom 26041102 SIM water 0 → 7 .* Unit 3/);
  await page.shows(/Traffic: 0 frames/);
  await isAccessible(page, 'demo');
  await page.press('Read all meters');
  await page.reports(/8 meters read/);
  await page.tableShows('Meters', /Flat 1, bathroom 26041101 SIM water 1 119\.338 m³ 115\.136 m³/);
  await isAccessible(page, 'demo-read');

  await page.press('26041101');
  await page.type('Place', 'Kitchen');
  await page.hasStored(/Kitchen/);
  await page.tab.reload();
  await page.press('Try the demo bus');
  await page.shows(/Demo bus: simulated meters/);
  await page.tableShows('Meters', /Kitchen 26041101/);
});
