import assert from 'node:assert/strict';
import fs from 'node:fs';
import { gzipSync } from 'node:zlib';
import { openSite, scratch } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';
import { test } from './tools.mjs';

const LOG = `10:15:01 TX 10 7B 03 7E 16\n10:15:02 TX 10 7B 03 7E 16\n10:15:03 RX ${ENERGYCAM}\n10:16:00 TX 10 5B 03 5E 16\n10:16:01 RX ${ENERGYCAM.replace('FD 85 0A 00 9E', 'FF 85 0A 00 A0')}`;
const KEY = '8F1E2D3C4B5A69788796A5B4C3D2E1F0';
const ENCRYPTED = '224424402143658701077A2A0010056FDD8848C535567BF6BAC167FFEC295701FD1704';
const EXPORTS = ['Capture file', 'Text for a ticket', 'JSON', 'CSV'];

test('a pasted reply shows its reading, and so does its link, at the same field', async (t) => {
  const { page, open } = await openSite(t);
  assert.equal(await page.tab.evaluate(() => typeof globalThis.meterscope.decode), 'function');
  await page.type('Capture', ENERGYCAM);
  await page.cardShows(/^FAST EnergyCam · 23101664 ✓ Frame is intact M-Bus 68,966\.1 kWh/);
  await page.choose('Device profile', 'None');
  await page.tableShows('Records', /Energy 68,966\.1 kWh/);
  await page.tab.locator('.hex span').nth(20).click();
  await page.shows(/^VIF Energy/, page.tab.getByRole('treeitem', { selected: true }));

  const other = await open(await page.copied('Copy link'));
  await other.tableShows('Records', /68,966\.1 kWh/);
  await other.shows(/^VIF Energy/, other.tab.getByRole('treeitem', { selected: true }));
  assert.equal(await other.role('combobox', 'Device profile').inputValue(), 'none');
});

test('tree and hex view point at each other', async (t) => {
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`);
  await page.tab.getByRole('treeitem', { name: /^ID/ }).hover();
  await eventually(async () => assert.deepEqual(await page.tab.locator('.hex [data-hovered]').allInnerTexts(), ['64', '16', '10', '23']));
  await page.tab.locator('.hex span').nth(4).hover();
  await page.shows(/^C field/, page.tab.locator('.tree [data-hovered]'));
  await page.tab.getByRole('tree').focus();
  for (let step = 0; step < 6; step++) await page.tab.keyboard.press('ArrowDown');
  await page.shows(/\.\.\.\. 1000 Function: RSP_UD/);
  assert.deepEqual(await page.tab.locator('.hex [data-selected]').allInnerTexts(), ['08']);
});

test('a cut-off link and a newer one say so', async (t) => {
  const { page, open } = await openSite(t);
  await page.type('Capture', ENERGYCAM);
  const link = await page.copied('Copy link');
  await (await open(link.slice(0, -9))).shows(/link is cut off/);
  await (await open(link.replace('v=1', 'v=9'))).shows(/newer Meterscope/);
});

test('a damaged frame is explained, marked and repaired', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', ENERGYCAM.replace('9E 16', '9F 16'));
  await page.shows(/checksum is 9F; it should be 9E/);
  await page.tableShows('Records', /unverified 68,966\.1 kWh/);
  assert.equal(await page.copied('Copy with length and checksum fixed'), ENERGYCAM);
});

test('dropped files are read, in UTF-16 and as raw bytes; one past the limit is refused', async (t) => {
  const { page } = await openSite(t, '#/console');
  const drop = (bytes) =>
    page.tab.evaluate((content) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([new Uint8Array(content)], 'capture'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true, cancelable: true }));
    }, bytes);
  await drop([...Buffer.from(`\uFEFFZähler\r\n${ENERGYCAM}`, 'utf16le')]);
  await page.tableShows('Records', /68,966\.1 kWh/);
  await page.inDialog('1 line skipped', () => page.tableShows('Skipped text', /Zähler/));
  await drop(33 << 20);
  await page.shows(/limit is 32 MiB/);
  await page.tableShows('Records', /68,966\.1 kWh/);
  await drop([...Buffer.from('01030400003F80EA63', 'hex')]);
  await page.tableShows('Register inspector', /f32 \S+ 1 /);
});

test('a conversation is marked, filtered and compared', async (t) => {
  const { page } = await openSite(t);
  await page.type('Capture', LOG);
  const rows = page.role('listbox', 'Frames').getByRole('option');
  await page.shows(/10:15:01 → REQ_UD2 to 3.* no reply 2 .* retry 3/, page.role('listbox', 'Frames'));
  await page.press('Compare with another frame');
  await rows.nth(4).click();
  await page.tableShows('Changes', /Energy 68,966\.1 kWh 68,966\.3 kWh \+0\.2 kWh/);
  await page.shows(/2 bytes of 27 changed/);
  await page.type('Search', '68966.3');
  await page.shows(/1 of 5 frames/);
  assert.equal(await rows.count(), 1);
});

test('a long log is listed without its rows being in the page', async (t) => {
  const { page } = await openSite(t);
  await page.upload('Open file', 'day.log', `10 7B 03 7E 16\n${ENERGYCAM}\n`.repeat(50_000));
  await page.shows(/100,000 frames/, undefined, 60);
  await page.role('listbox', 'Frames').press('End');
  await page.shows(/100000 ← RSP_UD/, page.role('listbox', 'Frames'));
  assert.ok((await page.role('listbox', 'Frames').getByRole('option').count()) < 30);
  const week = `${scratch()}/week.log`;
  fs.writeFileSync(week, '10 7B 03 7E 16\n'.repeat(1_900_000));
  await page.tab.getByLabel('Open file').setInputFiles(week);
  await page.press('Cancel');
  await page.shows(/Reading was cancelled/);
});

test('typing gives up a file that is still being opened', async (t) => {
  const { page } = await openSite(t);
  await page.role('textbox', 'Capture').evaluate((box, text) => {
    const typeOnceOpening = new MutationObserver(() => {
      if (!document.querySelector('progress')) return;
      typeOnceOpening.disconnect();
      box.value = text;
      box.dispatchEvent(new Event('input', { bubbles: true }));
    });
    typeOnceOpening.observe(document.body, { childList: true, subtree: true });
  }, ENERGYCAM);
  await page.upload('Open file', 'week.log.gz', gzipSync('10 7B 03 7E 16\n'.repeat(1_900_000)));
  await page.tableShows('Records', /68,966\.1 kWh/);
  await page.role('progressbar', 'Reading the capture').waitFor({ state: 'detached' });
  assert.equal(await page.role('textbox', 'Capture').inputValue(), ENERGYCAM);
});

test('each export holds the reading and opens again; a hidden identity is in none', async (t) => {
  const { page, open, site } = await openSite(t);
  await page.type('Capture', LOG);
  await page.press('Export');
  await page.role('checkbox', 'Hide meter identity').check();
  await page.type('Note for the reader', 'Meter 23101664 is slow');
  await page.shows(/08 03 72 01 00 00 99 C4/, page.role('group', 'What will be sent'));
  await page.role('img', 'QR code of the link').waitFor();
  await page.choose('Decimal separator', '1234,5');
  const link = await page.copied('Copy link');
  const files = [];
  for (const name of EXPORTS) files.push(await page.download(name));
  assert.match(files[1], /Energy: 68966\.1 kWh/);
  assert.equal(JSON.parse(files[2]).frames[2].records[0].value, '68966100');
  assert.match(files[3], /;Energy;instantaneous;0;0;0;68966100;Wh;/);

  const other = await open(site.url);
  for (const file of files) {
    assert.doesNotMatch(file.replaceAll(' ', ''), /23101664|64161023/);
    await other.upload('Open file', 'export', file);
    await other.shows(/5 frames.*EnergyCam · 99000001 ✓ Frame is intact/);
    await other.press('Clear');
  }
  await (await open(link)).shows(/Meter 99000001 is slow/);
});

test('a link too long for mail says so', async (t) => {
  const { page } = await openSite(t);
  const frames = await page.tab.evaluate(() => Array.from({ length: 600 }, (_, at) => globalThis.meterscope.build({ command: 'write-register', address: at * 97, values: at * 89 })));
  await page.upload('Open file', 'writes.log', frames.join('\n'));
  await page.shows(/600 frames/);
  await page.press('Copy link');
  await page.shows(/too long for most mail and chat programs\. Send a capture file/);
});

test('markup from a meter or a note stays text', async (t) => {
  const { page, open } = await openSite(t);
  const markup = '<img src=x onerror=alert(1)>';
  await page.type('Capture', await page.tab.evaluate((value) => globalThis.meterscope.build({ command: 'rsp-ud', records: [{ quantity: 'Customer', coding: 13, value }] }), markup));
  await page.press('Export');
  await page.type('Note for the reader', markup);
  const other = await open(await page.copied('Copy link'));
  await other.shows(/note <img src=x.*Customer <img src=x/);
  assert.equal(await other.tab.locator('img').count(), 0);
});

test('a telegram is decrypted, and neither its link nor an export holds the key', async (t) => {
  const { page, open } = await openSite(t);
  await page.type('Capture', ENCRYPTED);
  await page.shows(/No key/);
  await page.type('Key for this meter', '11'.repeat(16));
  await page.shows(/Wrong key/);
  assert.equal(await page.role('table', 'Records').count(), 0);
  await page.type('Key for this meter', KEY);
  await page.tableShows('Records', /12\.345 m³/);
  await page.tab.reload();

  await page.type('Capture', `https://wmbusmeters.org/analyze/${ENCRYPTED}:auto:${KEY}`);
  await page.shows(/Bytes: decrypted/);
  await page.press('Export');
  await page.type('Note for the reader', `the key is ${KEY}`);
  for (const [form, expected] of [['As captured, still encrypted', /No key/], ['Decrypted', /Volume 12\.345 m³/]]) {
    await page.tab.bringToFront();
    await page.choose('Share encrypted frames', form);
    const link = await page.copied('Copy link');
    const texts = [page.tab.url(), (await import('node:zlib')).inflateSync(Buffer.from(link.split('d=')[1], 'base64url')).toString()];
    for (const name of EXPORTS) texts.push(await page.download(name));
    for (const text of texts) assert.ok(!text.replaceAll(' ', '').toUpperCase().includes(KEY.slice(0, 12)), text);
    await (await open(link)).shows(expected);
  }
});

test('keys are kept only on request', async (t) => {
  const { page } = await openSite(t);
  const reopen = () => page.tab.reload().then(() => page.type('Capture', ENCRYPTED));
  await reopen();
  await page.inDialog('Keys', () => page.type('AES keys', KEY));
  await reopen();
  await page.shows(/No key/);
  await page.press('Keys');
  await page.type('AES keys', KEY);
  await page.role('checkbox', 'Keep keys in this browser').check();
  await page.hasStored(new RegExp(KEY));
  await reopen();
  await page.tableShows('Records', /12\.345 m³/);
});

test("a user's own profile is checked, kept, and travels in a link", async (t) => {
  const { page } = await openSite(t);
  const profile = 'format = 1\nid = "mine"\nname = "Mine"\ndetect = [{ manufacturer = "XYZ" }]\nrecord = [{ name = "Dial", quantity = "Energy (Wh)" }]';
  const reply = await page.tab.evaluate(() => globalThis.meterscope.build({ command: 'rsp-ud', manufacturer: 'XYZ', medium: 2, records: [{ quantity: '05', value: '68966100' }] }));
  await page.press('Profiles');
  await page.upload('Load a profile', 'mine.toml', profile.replace('quantity', 'quantum'));
  await page.shows(/Line 5: unknown field `quantum`/);
  await page.upload('Load a profile', 'mine.toml', profile);
  await page.shows(/is loaded/);
  await page.tab.reload();
  await page.type('Capture', reply);
  await page.tableShows('Records', /Dial 68,966\.1 kWh/);
  const link = await page.copied('Copy link');
  const elsewhere = await openSite(t, link.slice(link.indexOf('#')));
  await elsewhere.page.tableShows('Records', /Dial 68,966\.1 kWh/);
  await elsewhere.page.cardShows(/Mine \(from the link\)/);
  await elsewhere.page.press('Clear');
  await elsewhere.page.type('Capture', reply);
  await elsewhere.page.cardShows(/^Electricity meter · XYZ/);

  const keeper = await elsewhere.open(elsewhere.site.url + link.slice(link.indexOf('#')));
  await keeper.press('Keep this profile');
  await elsewhere.page.cardShows(/^Mine · /);
});

test('an unknown meter gets a profile from its card, which the Devices view then lists', async (t) => {
  const { page } = await openSite(t);
  await page.press('Water meter with history');
  await page.press('Make a profile');
  const [editor, source] = [page.tab.getByRole('dialog'), await page.role('textbox', 'Profile text').inputValue()];
  await page.shows(/no mistake.*119\.338 m³/, editor);
  await page.type('Profile text', `${source}\nnonsense`);
  await page.shows(/Error Line \d+/, editor);
  assert.ok(await page.role('button', 'Keep this profile').isDisabled());
  await page.type('Profile text', source.replace(/^name = .*$/m, 'name = "Garden tap"'));
  await page.press('Keep this profile');
  await page.press('Close');
  await page.cardShows(/^Garden tap · 26041101/);

  await page.role('link', 'Devices').click();
  await page.type('Search devices', 'garden');
  await page.tableShows('Devices', /Garden tap .*your own profile$/);
  await page.type('Search devices', 'multical 21');
  await page.tableShows('Devices', /Kamstrup .*Multical 21.*real telegrams/);
});

test('on a phone the card comes before the capture', async (t) => {
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`, { viewport: { width: 380, height: 700 } });
  const [card, capture] = [await page.role('region', 'Meter').boundingBox(), await page.role('textbox', 'Capture').boundingBox()];
  assert.ok(card.y + card.height <= capture.y);
});

test('a frame opens in the builder, and is edited and copied', async (t) => {
  const { page } = await openSite(t, `#/analyse?hex=${ENERGYCAM.replaceAll(' ', '')}`);
  await page.press('Edit in builder');
  await page.type('Value', '70000000');
  await page.tableShows('Records', /70,000(\.0)? kWh/);
  await page.choose('Command', 'Set primary address');
  await page.shows(/New address: give a value/);
  await page.type('New address', '2');
  await page.shows(/set primary address to 2/);
  assert.equal(await page.copied('Copy as Python'), 'bytes.fromhex("68 06 06 68 73 01 51 01 7A 02 42 16")');
  assert.match(await page.copied('Copy as C'), /frame\[12\] = \{ 0x68, 0x06,/);
});

test('every list in the builder shows a choice', async (t) => {
  const { page } = await openSite(t, '#/build');
  const command = page.role('combobox', 'Command');
  const commands = await command.locator('option').evaluateAll((options) => options.map((option) => option.value));
  assert.ok(commands.length > 50);
  for (const value of commands) {
    await command.selectOption(value);
    const blank = await page.tab.locator('select').evaluateAll((lists) => lists.filter((list) => list.selectedIndex < 0).map((list) => list.ariaLabel));
    assert.deepEqual(blank, [], value);
  }
});
