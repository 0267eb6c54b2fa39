// The builder, the list of devices, the profile editor, and values that light their bytes.
import assert from 'node:assert/strict';
import { openSite } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';
import { test } from './tools.mjs';

const PHONE = { viewport: { width: 380, height: 700 } };
const LAPTOP = { viewport: { width: 1366, height: 768 } };
const PROFILE = 'format = 1\nid = "mine"\nname = "Zed"\ndetect = [{ manufacturer = "XYZ", medium = 4 }]';
const MONTHS = `3644D7080403026002087A01C000002F2F031F0258013B0000${'00'.repeat(24)}2C1258190526`;

const link = (hex) => `#/analyse?hex=${hex.replaceAll(' ', '')}`;
const lit = async (page) => (await page.tab.locator('.hex [data-selected]').allInnerTexts()).join(' ');
const holds = (field, value) => eventually(async () => assert.equal(await field.inputValue(), value));

function isOnScreen(locator) {
  return eventually(async () => {
    const [box, screen] = [await locator.boundingBox(), locator.page().viewportSize()];
    assert.ok(box.x >= 0 && box.y >= 0 && box.x + box.width <= screen.width && box.y + box.height <= screen.height, JSON.stringify(box));
  });
}

/** Pastes a reply with these records. */
async function paste(page, records, header = {}) {
  await page.role('textbox', 'Capture').waitFor();
  await page.type('Capture', await page.tab.evaluate((form) => globalThis.meterscope.build(form), { command: 'rsp-ud', ...header, records }));
}

const volumes = (count) => Array.from({ length: count }, (_, at) => ({ quantity: 'Volume (m³)', value: `${at + 101}`, coding: 2, tariff: at }));

test('a bad value is marked and explained where it was typed, and the last good frame cannot be used', async (t) => {
  const { page } = await openSite(t, '', LAPTOP);
  await paste(page, volumes(20));
  await page.press('Edit in builder');
  const value = page.role('group', 'Record 12').getByLabel('Value');
  const before = await page.tab.locator('.built').innerText();
  await value.fill('twelve');
  const message = page.tab.locator(`#${await eventually(async () => (await value.getAttribute('aria-describedby')) ?? assert.fail('not marked'))}`);
  await page.shows(/twelve/, message);
  await isOnScreen(message);
  await isOnScreen(page.role('button', 'Show the field'));
  assert.equal(await page.tab.locator('[aria-invalid=true]').count(), 1);
  assert.equal(await page.tab.locator('[inert] .built').innerText(), before);
  await value.fill('12');
  await eventually(async () => assert.equal(await page.tab.locator('[aria-invalid], .field-error, [inert]').count(), 0));
});

test('the form outlives another command and a reload, and its reply opens in the analyser', async (t) => {
  const { page } = await openSite(t, link(ENERGYCAM));
  await page.press('Edit in builder');
  await page.type('Value', '70000000');
  await page.choose('Command', 'Set primary address');
  await page.type('New address', '17');
  await page.tab.reload();
  await holds(page.role('textbox', 'New address'), '17');
  await page.choose('Command', "Meter's reply (RSP_UD)");
  await holds(page.role('textbox', 'Value'), '70000000');
  await page.press('Open in analyser');
  await page.role('textbox', 'Capture').waitFor();
  await page.cardShows(/70,000(\.0)? kWh/);
});

test('a built request is shared as sent, and a built reply is not', async (t) => {
  const { page } = await openSite(t, '#/build');
  const shared = async () => {
    const reader = await page.tab.context().newPage();
    await reader.goto(await page.copied('Copy link'));
    const capture = reader.getByRole('textbox', { name: 'Capture' });
    return eventually(async () => (await capture.inputValue()) || assert.fail('nothing is shown'));
  };
  assert.match(await shared(), /TX/);
  await page.tab.bringToFront();
  await page.choose('Command', "Meter's reply (RSP_UD)");
  await page.shows(/^68 0F/, page.tab.locator('.built'));
  assert.doesNotMatch(await shared(), /TX/);
});

test('a date opens as a date, in a box that shows all of it', async (t) => {
  const { page } = await openSite(t, '', PHONE);
  await paste(page, [{ quantity: 'Raw bytes', value: '06 6D 07 1E EC 5F 35 16' }]);
  await page.press('Edit in builder');
  const value = page.role('textbox', 'Value');
  await holds(value, '2026-05-31 12:30:07');
  assert.ok(await value.evaluate((box) => box.scrollWidth <= box.clientWidth));
});

test('a password is not stored, and a restored form sends nothing', async (t) => {
  const { page, sent, site } = await openSite(t, '#/console', { serial: true });
  await page.connect('M-Bus');
  await page.role('link', 'Builder').click();
  await page.choose('Command', 'Enter edit mode');
  await page.type('Address', '66');
  await page.type('Password word', '48879');
  await page.tab.goto(`${site.url}icon.svg`);
  const stored = await page.tab.evaluate(() => Object.values(globalThis.sessionStorage).join());
  assert.match(stored, /enter-edit-mode/);
  assert.doesNotMatch(stored, /48879/);
  await page.tab.goto(`${site.url}#/build`);
  await holds(page.role('textbox', 'Address'), '66');
  await page.shows(/password was not kept/);
  await page.type('Password word', '1');
  await page.tab.reload();
  await page.choose('Command', 'Request data (REQ_UD2)');
  await page.role('link', 'Console').click();
  await page.connect('M-Bus');
  await page.read('9');
  await eventually(() => assert.match(sent(), /^10..09/));
});

test('a form or a draft that is damaged, or from a newer version, says so', async (t) => {
  const { page, site } = await openSite(t);
  for (const [text, why] of [['{"format":2}', /newer Meterscope/], ['{"format":1,"cho', /damaged/]]) {
    await page.tab.goto(`${site.url}icon.svg`);
    await page.tab.evaluate((text) => ['builder', 'profile-draft'].forEach((name) => globalThis.sessionStorage.setItem(`meterscope-${name}`, text)), text);
    await page.tab.goto(`${site.url}#/build`);
    await page.shows(why, page.tab.getByRole('dialog'));
    await page.press('Close');
    await page.shows(why, page.tab.getByRole('main'));
    await page.shows(/10 7B 01 7C 16/);
  }
});

test('a profile draft outlives Esc, a reload and another meter, and its main record can be renamed', async (t) => {
  const { page } = await openSite(t);
  await paste(page, volumes(1));
  await page.press('Make a profile');
  const text = page.role('textbox', 'Profile text');
  const changed = (await text.inputValue()).replace('{ name = "Volume"', '{ name = "Garden"');
  await text.fill(changed);
  await page.tab.keyboard.press('Escape');
  await page.press('Make a profile');
  await holds(text, changed);
  await page.tab.reload();
  await holds(text, changed);
  await page.press('Close');

  await paste(page, volumes(1), { manufacturer: 'XYZ' });
  await page.cardShows(/XYZ/);
  await page.press('Make a profile');
  await page.press('Go on with the draft');
  await holds(text, changed);
  await page.press('Keep this profile');
  await page.shows(/kept in this browser.*101 m³ Garden/, page.tab.getByRole('dialog'));
  await text.fill(`${changed}# more`);
  await page.press('Close');
  await page.press('Make a profile');
  await page.press('Discard it and open the other profile');
  assert.match(await text.inputValue(), /manufacturer = "XYZ"/);
});

test('an edit of an own profile outlives Esc, and removing or replacing one can be undone', async (t) => {
  const { page } = await openSite(t, '#/devices');
  await page.upload('Load a profile', 'mine.toml', PROFILE);
  await page.press('Edit Zed');
  await page.type('Profile text', `${PROFILE}\n# changed`);
  await page.tab.keyboard.press('Escape');
  for (const button of ['Edit Zed', 'Open the draft']) {
    await page.inDialog(button, () => holds(page.role('textbox', 'Profile text'), `${PROFILE}\n# changed`));
  }
  await page.press('Remove Zed');
  await page.shows(/“Zed” was removed/);
  await page.press('Undo: restore Zed');
  await page.upload('Load a profile', 'mine.toml', PROFILE.replace('Zed', 'Other'));
  await page.hasStored(/Other/);
  await page.press('Undo: restore Zed');
  await page.hasStored(/Zed/);
  await page.tab.reload();
  await page.tableShows('Devices', /Zed/);
});

test('on a phone an own profile is found by its medium, no column is cut off, and a row opens its device', async (t) => {
  const { page } = await openSite(t, '#/devices', PHONE);
  await isOnScreen(page.tab.getByLabel('Load a profile'));
  await page.upload('Load a profile', 'mine.toml', PROFILE);
  await page.type('Search devices', 'heat');
  const rows = page.role('table', 'Devices').locator('tbody tr');
  await page.shows(/^Zed heat/, rows.first());
  await isOnScreen(rows.first().getByText('your own profile'));
  await page.type('Search devices', '');
  assert.ok(await page.role('group', 'Devices table').evaluate((box) => box.scrollWidth <= box.clientWidth));
  await page.type('Search devices', 'bfw 240');
  await rows.getByText('heat cost allocation').click();
  await page.shows(/Source wmbusmeters.*315 HCA/, page.tab.getByRole('dialog'));
  await page.press('Edit a copy');
  assert.match(await page.role('textbox', 'Profile text').inputValue(), /id = "bfw-240-radio"/);
});

test('a phase and each month light their own bytes, which a phone shows below the row', async (t) => {
  const { page } = await openSite(t, link(MONTHS), PHONE);
  for (const [month, bytes] of [[17, '2C 12'], [18, '12 58']]) {
    await page.press(`Month ${month} of 18, oldest first`);
    await eventually(async () => assert.equal(await lit(page), bytes));
    await page.shows(new RegExp(`^Month ${month} `), page.tab.locator('.tree [aria-selected=true]'));
    await isOnScreen(page.role('table', 'Records').getByText(bytes));
  }
  await paste(page, [{ quantity: 'AB FC 01', value: '10', coding: 1 }, { quantity: 'AB FC 03', value: '30', coding: 1 }]);
  await page.press('30 W');
  await eventually(async () => assert.equal(await lit(page), '01 AB FC 03 1E'));
  await isOnScreen(page.role('table', 'Phases').getByText('01 AB FC 03 1E'));
});

for (const [name, screen] of Object.entries({ laptop: LAPTOP, phone: PHONE })) {
  test(`the record that a link selects is scrolled to on a ${name}`, async (t) => {
    const { page, open } = await openSite(t, '', screen);
    await paste(page, volumes(35));
    await page.press('Volume, tariff 33');
    const reader = await open(await page.copied('Copy link'));
    const row = reader.role('table', 'Records').locator('[data-selected]');
    await reader.shows(/tariff 33/, row);
    await isOnScreen(row);
  });
}
