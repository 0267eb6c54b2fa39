// The page as a user sees it: everything is found by its accessible name.
import assert from 'node:assert/strict';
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

  upload(label, name, content) {
    return this.tab.getByLabel(label, { exact: true }).setInputFiles({ name, mimeType: 'application/octet-stream', buffer: Buffer.from(content) });
  }

  async download(button) {
    const [file] = await Promise.all([this.tab.waitForEvent('download'), this.press(button)]);
    return fs.readFileSync(await file.path(), 'utf8');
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

  /** Waits for the console's job to end with this message. */
  reports(pattern, seconds = 40) {
    return this.shows(pattern, this.tab.locator('.activity [role=status]'), seconds);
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
