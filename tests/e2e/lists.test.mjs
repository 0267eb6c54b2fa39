// Importing lists of meters and keys, and keeping several sites.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { openSite } from './bed.mjs';
import { test } from './tools.mjs';

const sample = (/** @type {string} */ name) => fs.readFileSync(`crates/codec/tests/lists/samples/${name}`);

/** @param {import('./page.mjs').Page} page @param {string} name */
async function startSite(page, name) {
  await page.press('Manage…');
  await page.type('Name of the new site', name);
  await page.press('Start site');
}

test('a list shows its columns and its unusable rows, and the user has the last word', async (t) => {
  const { page } = await openSite(t, '#/console');
  const file = 'Haus 4\r\n\r\nWohnung;Zählernummer;Primäradresse;Notiz\r\nKüche;1234567;1.0;<b>alt</b>\r\nBad;folgt;2;neu\r\n';
  await page.upload('Import list', 'haus.csv', Buffer.from(file, 'latin1'));
  const dialog = page.role('dialog', 'Import meters from haus.csv');
  await page.shows(/1 meter; 1 row not used; 1 row taken for a title\. Row 5 has “folgt” for its ID/, dialog);
  await page.choose('Zählernummer', 'Not used');
  await page.shows(/No column is marked as “Meter ID”/, dialog);
  await page.choose('Zählernummer', 'Meter ID');
  await page.choose('Notiz', 'Place');
  await page.confirmImport('Import 1 meter');
  await page.tableShows('Meters', /Küche.*<b>alt<\/b> 01234567 1 not found yet/);

  await page.upload('Import list', 'meters.xlsx', sample('meters.xlsx'));
  await page.role('combobox', 'Sheet').waitFor();
  await page.press('Cancel');
  await page.upload('Import list', 'other.json', '{"format": 4}');
  await page.shows(/1 meter, none read yet.*from a newer Meterscope/);
});

test('keys come from a table, a meter file and an OMS key file, each once', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', 'E5');
  await page.press('Keys');
  await page.upload('Import keys', 'keys.xml', sample('keys.xml'));
  await page.shows(/wrapped/, page.role('group', 'Not used'));
  await page.press('Cancel');
  await page.upload('Import keys', 'meters.conf', sample('meters.conf'));
  await page.confirmImport('Import 1 key');
  await page.upload('Import keys', 'keys.csv', sample('keys.csv'));
  await page.confirmImport('Import 2 keys');
  await page.shows(/1 new key added/);
  assert.match(await page.role('textbox', 'AES keys').inputValue(), /^01234567,8F1E\w{28}\n55667788,0A1B\w{28}\n$/);
});

test('a full site imports each of its own exports, and no further meter', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.importMeters(Array.from({ length: 5000 }, (_, index) => `${7_000_000 + index},Flat ${index}`).join('\n'));
  await page.shows(/5000 meters, none read yet/);
  await page.press('Manage…');
  const files = [await page.download('Site as JSON'), await page.download('Site as CSV')];
  await page.press('Close');
  await page.press('Report');
  const [saving] = await Promise.all([page.tab.waitForEvent('download', { timeout: 60_000 }), page.press('Save as xlsx')]);
  await page.tab.goBack();
  for (const file of [...files, fs.readFileSync(await saving.path())]) {
    await page.upload('Import list', 'saved', file);
    await page.press('Add its meters to this site');
    await page.shows(/5000 meters, none read yet.*Imported 5,000 meters/);
  }
  await page.importMeters('12345678,One more');
  await page.shows(/A site holds up to 5000 meters/, page.tab.getByRole('dialog'));
});

test('the list of the first release becomes the first site, and sites stay apart', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.importMeters('1,Cellar');
  await page.hasStored(/Cellar/);
  await page.stored({ site: '{"format":1,"meters":[{"secondary":"0000000224400107","primary":4,"baud":2400,"label":"Loft","reading":"5.0 m³"}]}' });
  await page.tab.reload();
  await page.tableShows('Meters', /Loft 00000002.*5\.0 m³/);

  await startSite(page, 'Mill Lane');
  await page.importMeters('3,Shop');
  await page.hasStored(/Shop/);
  await page.tab.reload();
  await page.tableShows('Meters', /State Shop 00000003 not found yet$/);
  await page.press('Manage…');
  const saved = await page.download('Site as JSON');
  await page.press('Remove this site…');
  await page.press('Yes, remove it');
  await page.tableShows('Meters', /State Loft 00000002 .*5\.0 m³ read$/);
  assert.deepEqual(await page.role('combobox', 'Site').getByRole('option').allInnerTexts(), ['Unnamed site']);

  await page.upload('Import list', 'saved.json', saved);
  await page.press('Open as its own site');
  await page.tableShows('Meters', /State Shop 00000003 not found yet$/);
  await page.choose('Site', 'Unnamed site');
  await page.tableShows('Meters', /Loft 00000002/);
});

test('two tabs keep each other’s sites and meters', async (t) => {
  const { page, open, site } = await openSite(t, '#/console');
  const other = await open(`${site.url}#/console`);
  await Promise.all([page.importMeters('1,Cellar'), other.importMeters('2,Loft')]);
  await startSite(page, 'North');
  await startSite(other, 'South');
  await Promise.all([page.importMeters('3,Shop'), other.importMeters('4,Shed')]);
  await other.choose('Site', 'North');
  await other.importMeters('5,Yard');
  await page.tableShows('Meters', /Shop.*Yard/);

  const third = await open(`${site.url}#/console`);
  await third.tableShows('Meters', /Shop.*Yard/);
  await third.choose('Site', 'South');
  await third.tableShows('Meters', /State Shed 00000004 not found yet$/);
  await third.choose('Site', 'Unnamed site');
  await third.tableShows('Meters', /Cellar.*Loft|Loft.*Cellar/);
});
