// What the console says in other browsers. Chromium stands in for them, under their names.
import assert from 'node:assert/strict';
import { openSite } from './bed.mjs';
import { test } from './tools.mjs';

const ANDROID = 'Mozilla/5.0 (Linux; Android 10; K) AppleWebKit/537.36 Chrome/140.0.0.0 Mobile';

test('on Android the console warns that only Bluetooth ports may be offered', async (t) => {
  const { page } = await openSite(t, '#/console', { userAgent: ANDROID });
  await page.shows(/On Android the browser may offer only Bluetooth serial ports/);
  await page.shows(/Pair a Bluetooth serial adapter/);
  assert.ok(await page.role('button', 'Connect').isEnabled());
});

test('without Web Serial the console names Firefox among the browsers that have it', async (t) => {
  const { page } = await openSite(t, '#/console', { before: (context) => context.addInitScript(() => delete Navigator.prototype.serial) });
  await page.shows(/Use Chrome, Edge, or Firefox 151 or later/);
});
