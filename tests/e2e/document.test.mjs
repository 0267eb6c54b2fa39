// The analyser keeps its document, and what goes out is what the preview shows.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { inflateSync } from 'node:zlib';
import { openSite, scratch } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';
import { readPdf, test } from './tools.mjs';

const IS_MACOS = process.platform === 'darwin';
const REDO = IS_MACOS ? 'Meta+Shift+z' : 'Control+y';
const TO_THE_START = IS_MACOS ? 'Meta+ArrowUp' : 'Control+Home';
const TO_THE_END = IS_MACOS ? 'Meta+ArrowDown' : 'Control+End';

const MODBUS = ['02 04 00 00 00 04 F1 FA', '02 04 08 43 66 80 00 40 A8 00 00 E2 8A'];
const LOG = `10 7B 05 80 16\n${MODBUS.join('\n')}\n10 7B 03 7E 16\n${ENERGYCAM}`;
const KEY = '8F1E2D3C4B5A69788796A5B4C3D2E1F0';
const ENCRYPTED = '224424402143658701077A2A0010056FDD8848C535567BF6BAC167FFEC295701FD1704';
const PROFILE = 'format = 1\nid = "mine"\nname = "Mine"\n# From Quince Street\nregister = [{ name = "Level", table = "input", address = 0, type = "f32", unit = "m" }]';

const unpacked = (link) => inflateSync(Buffer.from(link.split('d=')[1], 'base64url')).toString();
const rows = (page) => page.role('listbox', 'Frames').getByRole('option');
const holds = (page, text) => eventually(async () => assert.equal(await page.role('textbox', 'Capture').inputValue(), text));
const tabStorage = (page) => page.tab.evaluate(() => (dispatchEvent(new Event('pagehide')), JSON.stringify({ ...sessionStorage })));

test('a reload keeps the text, the profile, the filter, the marks, the selection and the note', async (t) => {
  const { page } = await openSite(t);
  const text = `${LOG}\n\n01 04 00 06 00 02 91 CA 01 04 04 43 66 80 00 6E 1F`;
  await page.type('Capture', text);
  await page.choose('Device profile', 'Eastron SDM630');
  await page.choose('Show', 'Replies');
  await rows(page).nth(1).click({ modifiers: ['ControlOrMeta'] });
  await page.tab.locator('.hex span').nth(20).click();
  await page.inDialog('Export', () => page.type('Note for the reader', 'Cellar B'));
  const link = await page.copied('Copy link');
  await page.role('link', 'Builder').click();
  await page.tab.reload();
  await page.role('link', 'Analyser').click();
  await holds(page, text);
  await page.shows(/With a note.*Unmark 1 3 of 7 frames/);
  await page.shows(/^VIF Energy/, page.tab.getByRole('treeitem', { selected: true }));
  assert.equal(await page.role('combobox', 'Device profile').inputValue(), 'eastron-sdm630');
  assert.equal(await page.copied('Copy link'), link);
});

test('a capture that an earlier release left for the reload opens', async (t) => {
  const before = (context) => context.addInitScript((text) => location.host && sessionStorage.setItem('meterscope-capture', text), ENERGYCAM);
  const { page } = await openSite(t, '', { before });
  await page.cardShows(/68,966\.1 kWh/);
});

test('a pasted key is not stored, and the page says so after the reload', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', `${ENCRYPTED}\n${KEY}`);
  await page.cardShows(/12\.345 m³/);
  const stored = await tabStorage(page);
  assert.ok(stored.includes(ENCRYPTED) && !stored.includes(KEY.slice(0, 12)));
  await page.tab.reload();
  await page.shows(/The key in this capture was not kept.*No key/);
});

test('a capture too large to keep says so before a reload, and after it', async (t) => {
  const { page } = await openSite(t);
  await page.upload('Open file', 'week.log', `10 7B 03 7E 16\n${ENERGYCAM}\n`.repeat(44_000));
  await page.shows(/too large to survive a reload/);
  await page.role('button', 'Keys').click();
  const asked = new Promise((resolve) => page.tab.once('dialog', (dialog) => dialog.accept().then(() => resolve(dialog.type()))));
  await page.tab.reload();
  assert.equal(await asked, 'beforeunload');
  await page.shows(/A capture of 4\.2 MB was too large to keep/);
});

test('Back returns to the capture before, and no way through the history loses one', async (t) => {
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`);
  await page.role('link', 'Builder').click();
  await page.role('link', 'Analyser').click();
  await page.type('Capture', MODBUS.join('\n'));
  await page.role('textbox', 'Capture').press('Enter');
  await page.tab.goBack();
  await page.cardShows(/68,966\.1 kWh/);
  await page.tab.goForward();
  await holds(page, `${MODBUS.join('\n')}\n`);
  for (let step = 0; step < 3; step++) await page.tab.goBack();
  await page.cardShows(/68,966\.1 kWh/);
  await page.press('Clear');
  await page.tab.reload();
  await page.press('Earlier');
  await page.press('The pasted text');
  await holds(page, `${MODBUS.join('\n')}\n`);
});

test("a link's profile outlives an edit, another screen and a reload, and has no comment of the sender's", async (t) => {
  const { page } = await openSite(t);
  await page.inDialog('Profiles', () => page.upload('Load a profile', 'mine.toml', PROFILE));
  await page.type('Capture', MODBUS.join('\n'));
  await page.choose('Device profile', 'Mine');
  await page.press('Export');
  await page.shows(/Level: 230\.5 m.*Profile, without its tests and comments.*name = "Mine"/, page.role('group', 'What will be sent'));
  const link = await page.copied('Copy link');
  assert.doesNotMatch(unpacked(link), /Quince/);

  const { page: reader } = await openSite(t, link.slice(link.indexOf('#')));
  await reader.role('textbox', 'Capture').press(TO_THE_END);
  await reader.role('textbox', 'Capture').press('Enter');
  await reader.role('link', 'Devices').click();
  await reader.tab.reload();
  await reader.role('link', 'Analyser').click();
  await reader.shows(/Mine \(from the link\).*Level 230\.5 m/);
});

test('a note, "Decrypted" and the picked profile end with their capture; hiding lasts', async (t) => {
  const { page } = await openSite(t);
  await page.inDialog('Keys', () => page.type('AES keys', KEY));
  await page.type('Capture', ENCRYPTED);
  await page.choose('Device profile', 'None');
  await page.inDialog('Export', async () => {
    await page.choose('Share encrypted frames', 'Decrypted');
    await page.type('Note for the reader', 'Quince Street');
  });
  await page.shows(/Sent decrypted With a note/);
  await page.type('Capture', ENCRYPTED.replace(/04$/, '05'));
  const next = unpacked(await page.copied('Copy link'));
  await page.shows(/The reader needs the key.*opens only on this computer/);
  assert.ok(next.includes(ENCRYPTED.slice(0, -2)));
  assert.doesNotMatch(next, /Quince|profile/);
  await page.inDialog('Export', async () => {
    for (const name of ['Text for a ticket', 'JSON', 'CSV']) assert.doesNotMatch(await page.download(name), /12[.,]345/);
    await page.role('checkbox', 'Hide meter identity').check();
    await page.shows(/is left out/, page.tab.getByRole('dialog'));
  });
  await page.hasStored(/"hideIdentity":true/);
  await page.role('link', 'Devices').click();
  await page.tab.reload();
  await page.role('link', 'Analyser').click();
  await page.shows(/Identity hidden/);
});

test('the print hides the identity, from the button and from the browser', async (t) => {
  const { page } = await openSite(t);
  const printed = async () => {
    const file = `${scratch()}/frames.pdf`;
    await page.tab.pdf({ path: file });
    return readPdf(file).text;
  };
  await page.stored({ sharing: '{"format":1,"hideIdentity":true}' });
  await page.tab.reload();
  await page.type('Capture', LOG);
  await page.shows(/Identity hidden/);
  const byBrowser = await printed();
  await page.tab.evaluate(() => (globalThis.print = () => {}));
  await page.press('Export');
  await page.type('Note for the reader', 'Cellar B');
  await page.press('Print');
  const byButton = await printed();
  assert.match(byButton, /Cellar B/);
  await rows(page).last().click();
  await page.press('Edit in builder');
  await page.role('button', 'Open in analyser').waitFor();
  const ofBuilder = await printed();
  for (const text of [byBrowser, byButton, ofBuilder]) {
    assert.match(text, /99000001[^]*68,966\.1/);
    assert.doesNotMatch(text.replace(/\s/g, ''), /23101664|64161023/);
  }
});

test('marks outlive a key and an edit, and the reader gets the request and the numbers', async (t) => {
  const { page, open } = await openSite(t);
  await page.type('Capture', LOG);
  await page.choose('Device profile', 'Eastron SDM630');
  await rows(page).nth(2).click({ modifiers: ['ControlOrMeta'] });
  await page.inDialog('Keys', () => page.type('AES keys', KEY));
  await page.role('textbox', 'Capture').press(TO_THE_START);
  await page.tab.keyboard.insertText('10 40 01 41 16\n');
  await page.shows(/✓ 4/, page.role('listbox', 'Frames'));
  const reader = await open(await page.copied('Copy link'));
  await page.shows(/Link copied, with 1 frame \(and 1 for context\)/);
  await reader.shows(/^3 → To unit 2.* 4 ← /, reader.role('listbox', 'Frames'));
  await reader.cardShows(/230\.5 V/);
});

test('a built frame that sets a key puts it neither in the address bar nor in the storage', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', `681717685301510DFD19F0${KEY}3016`);
  await page.press('Edit in builder');
  await page.press('Open in analyser');
  await page.shows(/Frame is intact.*Earlier|Earlier.*Frame is intact/);
  assert.doesNotMatch((page.tab.url() + (await tabStorage(page))).replaceAll(' ', ''), /8F1E2D3C/i);
});

test('Undo and Redo return to the captures that a paste has replaced, with their notes', async (t) => {
  const { page } = await openSite(t);
  const box = page.role('textbox', 'Capture');
  const paste = async (text) => {
    await page.tab.evaluate((text) => navigator.clipboard.writeText(text), text);
    await box.press('ControlOrMeta+a');
    await box.press('ControlOrMeta+v');
    await holds(page, text);
  };
  await paste(ENERGYCAM);
  await page.inDialog('Export', () => page.type('Note for the reader', 'Cellar B'));
  await paste(MODBUS.join('\n'));
  await box.press('ControlOrMeta+z');
  await page.shows(/With a note.*68,966\.1 kWh/);
  await box.press(REDO);
  await holds(page, MODBUS.join('\n'));
  assert.equal(await page.tab.getByText('With a note').count(), 0);
});

test('the card follows the filter, and the builder can undo being filled anew', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', LOG);
  await page.type('Search', '23101664');
  await page.cardShows(/68,966\.1 kWh/);
  await page.press('Edit in builder');
  await page.type('Value', '70000000');
  await page.role('link', 'Analyser').click();
  await page.press('Edit in builder');
  await page.press('Undo');
  await page.tableShows('Records', /70,000(\.0)? kWh/);
});

test('a cut link leaves no card of the capture before, to which Back returns', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', ENERGYCAM);
  const cut = (await page.copied('Copy link')).slice(0, -9);
  for (const follow of [() => page.tab.goto(cut), () => page.type('Capture', cut)]) {
    await follow();
    await page.shows(/link is cut off/);
    assert.equal(await page.role('region', 'Meter').count(), 0);
    await page.tab.goBack();
    await page.cardShows(/68,966\.1 kWh/);
  }
});

test('a site that is built with a public address puts that in its links', async (t) => {
  const folder = scratch();
  fs.cpSync('dist', folder, { recursive: true });
  const stamp = (address) => execFileSync('node', ['scripts/lib/stamp.mjs', folder], { env: { ...process.env, METERSCOPE_PUBLIC_URL: address }, stdio: 'pipe' });
  assert.throws(() => stamp('example.org'), /must be the site's address/);
  stamp('https://example.org/meterscope');
  const { page } = await openSite(t, '', { folder });
  await page.type('Capture', ENERGYCAM);
  assert.match(await page.copied('Copy link'), /^https:\/\/example\.org\/meterscope\/#\/analyse\?v=1&d=/);
  await page.shows(/Link copied, with 1 frame\.(?! This link opens only)/);
});
