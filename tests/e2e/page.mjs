// The page as a user sees it: everything is found by its accessible name.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

export const ENERGYCAM = '68 15 15 68 08 03 72 64 16 10 23 C4 18 01 02 00 00 00 00 04 05 FD 85 0A 00 9E 16';

export async function eventually(check, seconds = 20) {
  // Looking too often would slow the page down.
  for (let end = Date.now() + seconds * 1000, pause = 30; ; await sleep(Math.min((pause += 10), 500))) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > end) throw error;
    }
  }
}

export class Page {
  constructor(tab) {
    this.tab = tab;
  }

  role(role, name) {
    return this.tab.getByRole(role, { name, exact: true });
  }

  press(name) {
    return this.role('button', name).click();
  }

  type(name, text) {
    return this.role('textbox', name).fill(text);
  }

  choose(name, label) {
    return this.role('combobox', name).selectOption({ label });
  }

  unfold(title) {
    return this.tab.locator('summary', { hasText: title }).click();
  }

  openTab(name) {
    return this.role('tab', name).click();
  }

  /** Does `work` in the dialog behind `button`, and closes it. */
  async inDialog(button, work) {
    await this.press(button);
    const result = await work(this.tab.getByRole('dialog'));
    await this.press('Close');
    return result;
  }

  /** Opens the traffic drawer, and gives its list. */
  async traffic() {
    await this.tab.getByRole('button', { name: /^Traffic/, expanded: false }).click();
    return this.role('listbox', 'Traffic');
  }

  /** Fills in the set-up form `title`, and asks for it to be written. */
  async setUp(title, fields = {}) {
    await this.openTab('Set up');
    const form = this.role('group', title);
    for (const [name, value] of Object.entries(fields)) {
      const field = form.getByLabel(name, { exact: true });
      await ((await field.evaluate((element) => element.tagName)) === 'SELECT' ? field.selectOption({ label: value }) : field.fill(value));
    }
    await form.getByRole('button', { name: /^(Write|Send)…$/ }).click();
  }

  async read(address) {
    await this.type('Address', address);
    await this.press('Read');
  }

  async readDemoMeter(address = '1', reading = /119\.338 m³/) {
    await this.role('link', 'Console').click();
    await this.press('Try the demo bus');
    await this.shows(/Demo bus: simulated meters/);
    await this.read(address);
    await this.tableShows('Records', reading);
  }

  upload(label, name, content) {
    return this.tab.getByLabel(label, { exact: true }).setInputFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });
  }

  /** `rows` are lines of an ID and a place. */
  async importMeters(rows) {
    await this.upload('Import list', 'list.csv', `Meter ID,Place\n${rows}`);
    await this.tab.getByRole('button', { name: /^Import \d+ meters?$/ }).click();
  }

  async download(button) {
    const [file] = await Promise.all([this.tab.waitForEvent('download'), this.press(button)]);
    return fs.readFileSync(await file.path(), 'utf8');
  }

  /** Saves the report as a workbook, and gives the file and its sheets as openpyxl reads them. */
  async savedSheets(folder) {
    const [saving] = await Promise.all([this.tab.waitForEvent('download', { timeout: 60_000 }), this.press('Save as xlsx')]);
    const file = `${folder}/${saving.suggestedFilename()}`;
    await saving.saveAs(file);
    const json = execFileSync('python3', ['tests/peers/openpyxl_sheets.py', file], { encoding: 'utf8', maxBuffer: Infinity });
    return { file, sheets: JSON.parse(json) };
  }

  /** Puts `texts` into the browser's storage, and gives all that is then stored. */
  stored(texts = {}) {
    return this.tab.evaluate(async (texts) => {
      const done = (request, event = 'success') => new Promise((resolve) => request.addEventListener(event, () => resolve(request.result)));
      const opening = indexedDB.open('meterscope', 1);
      opening.onupgradeneeded = () => opening.result.createObjectStore('texts');
      const database = await done(opening);
      const store = database.transaction('texts', 'readwrite').objectStore('texts');
      for (const [key, text] of Object.entries(texts)) store.put(text, key);
      const [keys, values] = await Promise.all([done(store.getAllKeys()), done(store.getAll()), done(store.transaction, 'complete')]);
      database.close();
      return Object.fromEntries(keys.map((key, at) => [key, values[at]]));
    }, texts);
  }

  hasStored(pattern) {
    return eventually(async () => assert.match(Object.values(await this.stored()).join(' '), pattern));
  }

  async copied(button) {
    await this.tab.evaluate(() => navigator.clipboard.writeText(''));
    await this.press(button);
    return eventually(async () => (await this.tab.evaluate(() => navigator.clipboard.readText())) || assert.fail('nothing was copied'));
  }

  /** Waits until the text of the page, or of `within`, matches. */
  shows(pattern, within = this.tab.locator('body'), seconds = undefined) {
    return eventually(async () => assert.match((await within.innerText({ timeout: 500 })).replace(/\s+/g, ' '), pattern), seconds);
  }

  tableShows(name, pattern) {
    return this.shows(pattern, this.role('table', name));
  }

  cardShows(pattern) {
    return this.shows(pattern, this.role('region', 'Meter').first());
  }

  /** Waits for the console's job to end with this message. */
  reports(pattern, seconds = 40) {
    return this.shows(pattern, this.tab.locator('.outcome[role=status]:has(.notice)'), seconds);
  }

  async connect(protocol) {
    await this.choose('Protocol', protocol);
    await this.press('Connect');
    await this.shows(/Connected to USB 0403:6001/);
  }

  /** Confirms the write in the dialog, which must show `pattern`. */
  async confirm(pattern, { grave = false } = {}) {
    await this.shows(pattern, this.tab.getByRole('dialog'));
    assert.equal(await this.role('button', 'Send').isDisabled(), grave);
    if (grave) await this.type('Type WRITE to confirm', 'WRITE');
    await this.press('Send');
  }
}
