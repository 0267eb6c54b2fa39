// The page as a user sees it: everything is found by its accessible name.
import assert from 'node:assert/strict';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { MissingTool, readWorkbook } from './tools.mjs';

export const ENERGYCAM = '68 15 15 68 08 03 72 64 16 10 23 C4 18 01 02 00 00 00 00 04 05 FD 85 0A 00 9E 16';

/** Five M-Bus meters in 30 rounds. Meter 3 loses every third reply. */
export function logWithLooseContact() {
  const inHex = (bytes) => bytes.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
  const framed = (start, body) => inHex([...start, ...body, body.reduce((sum, byte) => sum + byte) % 256, 0x16]);
  const time = (millis) => new Date(8 * 3600_000 + millis).toISOString().slice(11, 23);
  const lines = [];
  for (let round = 0; round < 30; round++) {
    for (let address = 1; address <= 5; address++) {
      const sent = round * 10_000 + address * 1100;
      const litres = address * 1000 + round;
      const body = [8, address, 0x72, 0x60 + address, 0x82, 0x71, 0x40, 0x24, 0x40, 1, 7, round, 0, 0, 0, 2, 0x13, litres % 256, litres >> 8];
      lines.push(`${time(sent)} TX ${framed([0x10], [0x5b, address])}`);
      if (address !== 3 || round % 3 !== 1) lines.push(`${time(sent + 80)} RX ${framed([0x68, body.length, body.length, 0x68], body)}`);
    }
  }
  return lines.join('\n');
}

/** Tries `check` until it passes, and gives its result. The limit only ends a test that would never pass. */
export async function eventually(check, limitSeconds = 20) {
  const deadline = Date.now() + limitSeconds * 1000;
  let pauseMillis = 40;
  while (true) {
    try {
      return await check();
    } catch (error) {
      if (error instanceof MissingTool || Date.now() > deadline) throw error;
    }
    await sleep(pauseMillis);
    // Looking too often would slow the page down.
    pauseMillis = Math.min(pauseMillis + 10, 500);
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
    await form.getByRole('button', { name: /…$/ }).click();
  }

  async read(address) {
    await this.type('Address', address);
    await this.press('Read');
  }

  /** Connects to the demo bus and empties its list, for a test that is about the meters that it reads or imports. */
  async tryEmptyDemo() {
    await this.press('Try the demo bus');
    await this.shows(/Demo bus: simulated meters/);
    await this.inDialog('Manage…', async () => {
      await this.press('Empty the list…');
      await this.press('Yes, empty it');
    });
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
    await this.confirmImport(/^Import [\d,]+ meters?$/);
  }

  /** The worker answers later. Until then the dialog stays open, and text that is typed into the page is lost. */
  async confirmImport(name) {
    await this.tab.getByRole('button', { name }).click();
    await this.tab.getByRole('button', { name, disabled: true }).waitFor({ state: 'detached' });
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
    return { file, sheets: readWorkbook(file) };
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

  /** The stored texts whose keys start with `prefix`, joined. */
  async storedUnder(prefix) {
    const entries = Object.entries(await this.stored());
    const matching = entries.filter(([key]) => key.startsWith(prefix));
    return matching.map(([, text]) => text).join('\n');
  }

  hasStored(pattern) {
    return eventually(async () => assert.match(Object.values(await this.stored()).join(' '), pattern));
  }

  /** `button` is a name, or a locator where several have that name. */
  async copied(button) {
    await this.tab.evaluate(() => navigator.clipboard.writeText(''));
    await (typeof button === 'string' ? this.press(button) : button.click());
    return eventually(async () => (await this.tab.evaluate(() => navigator.clipboard.readText())) || assert.fail('nothing was copied'));
  }

  /** Waits until the text of the page, or of `within`, matches. */
  shows(pattern, within = this.tab.locator('body'), seconds = undefined) {
    return eventually(async () => assert.match((await within.innerText({ timeout: 500 })).replace(/\s+/g, ' '), pattern), seconds);
  }

  /** Does `action`, and waits until the page has shown `pattern`, even if only for a moment. */
  async showsBriefly(pattern, action) {
    await this.tab.evaluate((pattern) => {
      globalThis.wasShown = false;
      const observer = new MutationObserver(() => {
        if (!pattern.test(document.body.innerText.replace(/\s+/g, ' '))) return;
        globalThis.wasShown = true;
        observer.disconnect();
      });
      observer.observe(document.body, { subtree: true, childList: true, characterData: true });
    }, pattern);
    await action();
    await eventually(async () => assert.ok(await this.tab.evaluate(() => globalThis.wasShown), `${pattern} was never shown`));
  }

  /** Stops the page's time, which then passes only in `clock.runFor`. The site must be opened with `virtualClock`. */
  async pauseClock() {
    const { clock } = this.tab.context();
    // The clock runs until it is paused, and cannot go back. No test lasts an hour.
    const now = await this.tab.evaluate(() => Date.now());
    await clock.pauseAt(now + 3_600_000);
    return clock;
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
