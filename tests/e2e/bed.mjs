// Starts Chromium on the release build, optionally with a USB serial adapter whose far end is a program.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { chromium } from 'playwright-core';
import { args, executablePath } from '../../scripts/lib/chromium.mjs';
import { serve } from '../../scripts/lib/serve.mjs';
import { Page, eventually } from './page.mjs';
import { requireProgram, requirePythonModule } from './tools.mjs';

export const SIMULATOR = path.join(process.env.CARGO_TARGET_DIR ?? 'target', 'debug/examples/simulate');

export const SITE = process.env.METERSCOPE_SITE ?? 'dist';

/** Numbers and dates on screen follow the browser's locale, so the tests must not take the machine's. */
const LOCALE = 'en-US';

const SCRATCH = fs.mkdtempSync(path.join(os.tmpdir(), 'meterscope-'));
process.once('exit', () => fs.rmSync(SCRATCH, { recursive: true, force: true }));

export const scratch = () => fs.mkdtempSync(path.join(SCRATCH, 'test-'));

export function start(t, command, ...parameters) {
  const child = spawn(command, parameters, { stdio: ['pipe', 'pipe', 'inherit'] });
  child.stdin.on('error', () => {});
  t.after(() => child.kill());
  return child;
}

/** A pseudo-terminal at `link`, with its other side on the returned process's input and output. */
export async function terminal(t, link) {
  requireProgram('socat');
  const socat = start(t, 'socat', `pty,raw,echo=0,link=${link}`, 'STDIO');
  await eventually(() => assert.ok(fs.existsSync(link)));
  return socat;
}

export function join(a, b) {
  a.stdout.pipe(b.stdin);
  b.stdout.pipe(a.stdin);
}

/** Lays out what udev would show for one adapter, and the grant that choosing it would have stored. */
function describeAdapter(root, origin) {
  const grant = { name: 'Test adapter', vendor_id: 0x0403, product_id: 0x6001, serial_number: 'A1' };
  const exceptions = { serial_chooser_data: { [`${origin},*`]: { setting: { 'chosen-objects': [grant] } } } };
  const device = { MAJOR: 188, MINOR: 0, DEVNAME: `${root}/tty`, ID_VENDOR_ID: '0403', ID_MODEL_ID: '6001', ID_MODEL_ENC: 'Test\\x20adapter', ID_SERIAL_SHORT: 'A1' };
  const tree = {
    'proc/tty/drivers': 'usbserial /dev/ttyUSB 188 0-511 serial\n',
    'sys/devices/ttyUSB0/uevent': Object.entries(device).map((pair) => `${pair.join('=')}\n`).join(''),
    'sys/bus/.keep': '',
    'profile/Default/Preferences': JSON.stringify({ profile: { content_settings: { exceptions } } }),
    'sys/devices/ttyUSB0/subsystem': { link: '../../class/tty' },
    'sys/class/tty/ttyUSB0': { link: '../../devices/ttyUSB0' },
    'proc/self': { link: '/proc/self' },
  };
  for (const [name, content] of Object.entries(tree)) {
    const file = path.join(root, name);
    fs.mkdirSync(path.dirname(file), { recursive: true });
    if (typeof content === 'object') fs.symlinkSync(content.link, file);
    else fs.writeFileSync(file, content);
  }
  return { UMOCKDEV_DIR: root, LD_PRELOAD: 'libumockdev-preload.so.0' };
}

/** Has the print dialog save a PDF in `folder` without asking. Gives the browser's options for that. */
function printWithoutAsking(profile, folder) {
  const destination = { id: 'Save as PDF', origin: 'local', account: '' };
  const appState = JSON.stringify({ version: 2, recentDestinations: [destination], selectedDestinationId: destination.id });
  const preferences = { printing: { print_preview_sticky_settings: { appState } }, savefile: { default_directory: folder } };
  fs.mkdirSync(`${profile}/Default`, { recursive: true });
  fs.writeFileSync(`${profile}/Default/Preferences`, JSON.stringify(preferences));
  // Headless Chromium has no print dialog, so this is the whole browser, drawing to no screen.
  return { headless: false, args: [...args, '--kiosk-printing', '--ozone-platform=headless'] };
}

/** Whether `work` succeeds in time. Playwright has no timeout for opening a tab or closing the browser. */
const succeeds = (work) => Promise.race([work.then(() => true, () => false), sleep(20_000, false, { ref: false })]);

/** The IDs of the processes that run on this test's own profile. Without /proc, as on macOS, it finds none. */
function processesOn(profile) {
  const names = fs.existsSync('/proc') ? fs.readdirSync('/proc') : [];
  const pids = names.filter((name) => /^\d+$/.test(name)).map(Number);
  return pids.filter((pid) => {
    try {
      return fs.readFileSync(`/proc/${pid}/cmdline`, 'utf8').includes(`--user-data-dir=${profile}`);
    } catch {
      // It has ended meanwhile.
      return false;
    }
  });
}

/** Ends the browser on `profile`, and waits until it is gone. A hung one does not close when asked. */
function kill(profile) {
  return eventually(() => {
    const pids = processesOn(profile);
    for (const pid of pids) process.kill(pid, 'SIGKILL');
    assert.deepEqual(pids, []);
  });
}

/** Under umockdev, a process that Chromium forks as it starts now and then deadlocks, and no page loads. */
async function launch(profile, options, url) {
  for (let attempt = 0; attempt < 4; attempt++) {
    const starting = chromium.launchPersistentContext(profile, options);
    const loaded = starting.then(async (context) => {
      const tab = await context.newPage();
      await tab.goto(url);
      await tab.close();
    });
    if (await succeeds(loaded)) return starting;
    await kill(profile);
  }
  throw new Error('Chromium does not load a page');
}

/** Every test also fails on a page error, a CSP violation or a request that leaves the origin. */
export async function openSite(t, route = '', { serial = false, folder = SITE, mayCrash = false, virtualClock = false, before, types, printsTo, ...options } = {}) {
  if (serial) requireProgram('umockdev-run');
  const root = scratch();
  const wire = serial && (await terminal(t, `${root}/tty`));
  const site = await serve(folder, { prefix: '/some/sub/path/', types });
  const env = { ...process.env, ...(serial && describeAdapter(root, site.origin)) };
  const printing = printsTo && printWithoutAsking(`${root}/profile`, printsTo);
  const context = await launch(`${root}/profile`, { executablePath, args, env, locale: LOCALE, viewport: { width: 1366, height: 900 }, ...printing, ...options }, `${site.url}icon.svg`);
  await context.grantPermissions(['clipboard-read', 'clipboard-write'], { origin: site.origin });
  context.setDefaultTimeout(15_000);
  const faults = [];
  context.on('request', (request) => {
    const isToOrigin = request.url().replace('blob:', '').startsWith(site.origin);
    if (!isToOrigin) faults.push(`request to ${request.url()}`);
  });
  context.on('weberror', (error) => {
    if (!mayCrash) faults.push(String(error.error()));
  });
  context.on('console', (message) => {
    if (message.text().includes('Content Security Policy')) faults.push(message.text());
  });
  t.after(async () => {
    if (!(await succeeds(context.close()))) await kill(`${root}/profile`);
    site.close();
    assert.deepEqual(faults, []);
  });
  if (virtualClock) await context.clock.install();
  await before?.(context);
  const open = async (url) => {
    const tab = await context.newPage();
    await tab.goto(url);
    return new Page(tab);
  };
  const sent = [];
  if (wire) wire.stdout.on('data', (chunk) => sent.push(chunk));
  return {
    page: await open(site.url + route),
    open,
    context,
    site,
    wire,
    /** Everything that the page has transmitted, in hex. */
    sent: () => Buffer.concat(sent).toString('hex').toUpperCase(),
    baudRate: () => Number(execFileSync('stty', ['-F', `${root}/tty`, 'speed'], { encoding: 'utf8' })),
  };
}

/** The console, connected over Web Serial to the simulated demo bus. */
export async function onSimulatedBus(t, protocol, ...parameters) {
  const bed = await openSite(t, '#/console', { serial: true });
  join(bed.wire, start(t, SIMULATOR, ...parameters));
  await bed.page.connect(protocol);
  return bed;
}

/** The console, connected over Web Serial to a pymodbus server at unit 7; or to `meters`, as units 1, 2 and so on. */
export async function onPymodbus(t, ...meters) {
  requirePythonModule('pymodbus');
  const bed = await openSite(t, '#/console', { serial: true });
  const link = `${scratch()}/tty`;
  join(bed.wire, await terminal(t, link));
  await once(start(t, 'python3', `tests/peers/pymodbus_${meters.length ? 'meters' : 'server'}.py`, link, ...meters).stdout, 'data');
  await bed.page.connect('Modbus RTU');
  await bed.page.type('Unit', meters.length ? '1' : '7');
  return bed;
}
