// The console on Chromium's own Web Serial, over a pseudo-terminal.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { SIMULATOR, join, onPymodbus, onSimulatedBus, openSite, scratch, start, terminal } from './bed.mjs';
import { ENERGYCAM, eventually } from './page.mjs';
import { requirePythonModule, test } from './tools.mjs';

test('a three-telegram meter is read through an adapter that echoes and splits', async (t) => {
  const { page, sent, open } = await onSimulatedBus(t, 'M-Bus', '--echo');
  assert.equal(sent(), '');
  for (const address of ['25073310', '2']) {
    await page.read(address);
    await page.reports(/11 records in 3 telegrams/);
    await page.cardShows(/25073310 .* 42,000 kWh Energy 33,492 kWh At the due date, 12\/31\/2025 6,200 W/);
    await page.tableShows('Records', /Energy 42,000 kWh.*Flow temperature 70\.1 °C.*Energy 12\/31\/2025 33,492 kWh/);
  }
  // A busy machine may cause repeats.
  assert.match(sent(), /(1040024216)+(107B027D16)+(105B025D16)+(107B027D16)+$/);
  await page.shows(/\d\d:\d\d:\d\d\.\d{3} → REQ_UD2 to 2.* echo/, await page.traffic());

  const rows = page.role('listbox', 'Traffic').getByRole('option');
  await rows.last().click({ modifiers: ['ControlOrMeta'] });
  await page.shows(/Heat meter · SIM · 25073310/, page.role('region', 'Traffic log'));
  const before = sent();
  const shared = await open(await page.copied('Copy link'));
  // The marked telegram takes the rest of its readout along.
  await shared.tableShows('Records', /^Quantity Value Energy 42,000 kWh.*Stored values Energy 12\/31\/2025 33,492 kWh$/);
  await shared.shows(/ 6 frames/);
  assert.equal(sent(), before, 'a link transmitted');
});

test("a manual's own bytes are read, and silence is explained", async (t) => {
  const { page, wire } = await openSite(t, '#/console', { serial: true });
  const replies = { 1040034316: 'E5', '107B037E16': ENERGYCAM };
  wire.stdout.on('data', (request) => wire.stdin.write(Buffer.from((replies[request.toString('hex').toUpperCase()] ?? request.toString('hex')).replaceAll(' ', ''), 'hex')));
  await page.connect('M-Bus');
  await page.type('Address', '3');
  await page.press('Read');
  await page.tableShows('Records', /68,966\.1 kWh/);
  await page.type('Address', '4');
  await page.press('Read');
  await page.reports(/Only our own request came back/);
  assert.equal(await page.role('table', 'Records').count(), 0, 'the old reading stays beside the failure');
});

test('a site is scanned, read and given addresses', async (t) => {
  const { page } = await onSimulatedBus(t, 'M-Bus', '38400');
  await page.inDialog('Scan options', async () => {
    await page.type('Primary to', '8');
    await page.type('Secondary mask', '260411FF');
  });
  await page.press('Scan primary');
  await page.reports(/address 0 is garbled/, 90);
  await page.tableShows('Meters', /26041101 SIM water 1 119\.338 m³.*30100655 NZR\/EMH DHZ 6 tariff 1 15,643\.21 kWh/);
  await page.cardShows(/26041101 .* 119\.338 m³/);
  await page.press('Scan secondary');
  await page.reports(/Found 3 meters.*wildcards/, 90);
  await page.tableShows('Meters', /2604110[23] SIM water 0 0\.0(09|12) m³ [^0-9]*shared/i);
  await page.press('Read all meters');
  await page.reports(/8 meters/, 90);

  await page.press('Give free addresses to all…');
  await page.unfold('Show the bytes');
  await page.confirm(/select ID 2604110[23].*set primary address to \d/);
  await page.reports(/2 meters got an address/, 180);
  await page.type('Place', 'Kitchen');
  await page.tableShows('Meters', /Kitchen 26041101/);
  assert.doesNotMatch(await page.role('table', 'Meters').innerText(), /shared/i);
});

test('“Find my meter” finds the rate and the address, with reads only', async (t) => {
  const { page, wire, sent, baudRate } = await openSite(t, '#/console', { serial: true });
  wire.stdout.on('data', (request) => {
    const [start, control, address] = request;
    if (baudRate() !== 9600 || start !== 0x10 || ![3, 254].includes(address)) return;
    wire.stdin.write(Buffer.from(control === 0x40 ? 'E5' : ENERGYCAM.replaceAll(' ', ''), 'hex'));
  });
  await page.connect('M-Bus');
  await page.showsBriefly(/Trying .*2400/, () => page.press('Find my meter'));
  await page.reports(/9600/, 90);
  await page.cardShows(/^FAST EnergyCam · 23101664 .* 68,966\.1 kWh/);
  const summaries = await page.tab.evaluate((hex) => globalThis.meterscope.decode(hex).frames.map((frame) => frame.summary), sent());
  assert.deepEqual(summaries.filter((summary) => !/^(SND_NKE|REQ_UD2)|select/i.test(summary)), []);
});

test('an address and a baud rate are changed only after confirmation', async (t) => {
  const { page, sent, baudRate } = await onSimulatedBus(t, 'M-Bus', '38400');
  await page.type('Address', '1');
  await page.setUp('Set primary address', { 'New address': '2' });
  await page.press('Cancel');
  assert.equal(sent(), '');
  await page.setUp('Set primary address');
  await page.confirm(/set primary address to 2 68 06 06 68 73 01 51 01 7A 02 42 16/);
  await page.shows(/Not sent\. Address 2 is taken by meter 25073310/, page.role('group', 'Set primary address'));
  assert.ok(!sent().includes('51017A'));

  await page.setUp('Set primary address', { 'New address': '9' });
  await page.confirm(/set primary address to 9/);
  await page.reports(/now has address 9/);
  await page.setUp('Set baud rate', { 'New baud rate': '9600' });
  await page.confirm(/SND_UD to 9: set baud rate to 9600/);
  await page.reports(/answers at 9600 baud/);
  assert.equal(baudRate(), 9600);
  await page.shows(/^9600$/, page.role('combobox', 'Baud rate').locator(':checked'));

  await page.type('Address', '255');
  await page.setUp('Set baud rate', { 'New baud rate': '2400' });
  await page.confirm(/This is a broadcast/, { grave: true });
  await page.reports(/nothing confirms it/);
});

test('a set-up form starts from what the meter has now', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.press('Try the demo bus');
  await page.read('25073310');
  await page.reports(/3 telegrams/);
  await page.openTab('Set up');
  const valueOf = (name) => page.role('textbox', name).inputValue();
  await eventually(async () => assert.deepEqual([await valueOf('New address'), await valueOf('New ID')], ['2', '25073310']));
});

test('picking a profile offers its factory line settings', async (t) => {
  const { page } = await openSite(t, '#/console');
  await page.press('Try the demo bus');
  await page.choose('Protocol', 'Modbus RTU');
  await page.choose('Device', 'FAST EnergyCam');
  await page.press('Use its factory settings, 115200 8E1');
  await page.shows(/^115200$/, page.role('combobox', 'Baud rate').locator(':checked'));
});

test('Stop ends a scan, and listening sends nothing', async (t) => {
  const { page, sent, wire } = await openSite(t, '#/console', { serial: true });
  await page.connect('M-Bus');
  await page.showsBriefly(/Address [3-9] at 2400 baud, about \d+ (s|min) left/, () => page.press('Scan primary'));
  await page.press('Stop');
  await page.reports(/Stopped/);
  const before = sent();
  await page.press('Listen only');
  await page.shows(/Listening; nothing is sent/);
  wire.stdin.write(Buffer.from(ENERGYCAM.replaceAll(' ', ''), 'hex'));
  await page.shows(/RSP_UD from 3/, page.role('listbox', 'Traffic'));
  await page.press('Disconnect');
  await page.connect('M-Bus');
  assert.equal(sent(), before);
});

test('a scan keeps its pace when the page’s own timers do not fire', async (t) => {
  const { page, sent } = await openSite(t, '#/console', { serial: true });
  await page.connect('M-Bus');
  await page.tab.evaluate(() => (globalThis.setTimeout = () => 0));
  await page.press('Scan primary');
  await eventually(() => assert.ok(sent().includes('1040054516')));
});

test('registers of a pymodbus server are read, written and polled across a reload', async (t) => {
  const { page, sent } = await onPymodbus(t);
  await page.openTab('Registers');
  await page.type('Wire address', '10');
  await page.type('Quantity', '2');
  await page.press('Read registers');
  await page.tableShows('Registers', /10 \(0x000A\) 40011 1010 .* 40012 1011/);
  await page.type('Wire address', '60');
  await page.press('Read registers');
  await page.reports(/exception 02, illegal data address/);

  await page.setUp('Any request', { 'Wire address (from 0)': '3', 'Values (decimal, or 0x for hex)': '4242' });
  await page.confirm(/write single register, 1 at 3 \(0x0003, number 40004\): 4242/);
  await page.reports(/Written and read back: 4242/);

  await page.openTab('Over time');
  for (const [field, text] of [['Name', 'Level'], ['Register (0-based)', '3'], ['Multiply by', '0.01'], ['Shown in', 'm'], ['Interval (s)', '1']]) await page.type(field, text);
  await page.press('Add to the list');
  await page.press('Start polling');
  await page.tableShows('Polled values', /Level 42\.42 m/);
  await page.tab.getByRole('img', { name: /^Level: from/ }).waitFor();
  await eventually(async () => assert.ok((await page.storedUnder('values/')).match(/42\.42/g).length >= 3));
  await eventually(async () => assert.match(await page.storedUnder('log/'), / RX /));

  await page.tab.reload();
  const before = sent();
  await page.openTab('Over time');
  await page.tableShows('Watch list', /Level unit 7, 3 /);
  await page.tableShows('Polled values', /Level 42\.42 m/);
  await page.shows(/From unit 7/, await page.traffic());
  assert.ok((await page.download('Values as CSV')).match(/Level,42\.42,m/g).length >= 3);
  assert.equal(sent(), before, 'polling went on unasked');

  await page.press('Saved data');
  await page.press('Clear everything…');
  await page.press('Yes, clear it all');
  await eventually(async () => assert.equal(await page.storedUnder('log/'), ''));
  await page.tab.reload();
  await page.shows(/Traffic: 0 frames/);
});

test('the builder sends through the console', async (t) => {
  const { page, sent } = await onSimulatedBus(t, 'M-Bus', '38400');
  await page.role('link', 'Builder').click();
  await page.choose('Command', 'Raw hex');
  await page.type('Bytes (hex)', '73 01 50 10');
  await page.choose('Add', 'M-Bus frame');
  await page.press('Send…');
  await page.confirm(/application reset, subcode 10/, { grave: true });
  await page.shows(/acknowledged the write/);
  assert.ok(sent().includes('6804046873015010D416'));
});

test('pyMeterBus reads our simulated meters', async (t) => {
  requirePythonModule('meterbus');
  const link = `${scratch()}/tty`;
  join(await terminal(t, link), start(t, SIMULATOR, '9600'));
  const meters = JSON.parse((await promisify(execFile)('python3', ['tests/peers/pymeterbus_master.py', link])).stdout);
  const first = ({ manufacturer, values }) => `${manufacturer} ${Number(Number(values[0]).toPrecision(9))}`;
  assert.deepEqual(Object.values(meters).map(first), ['SIM 119.338', 'SIM 42000000', 'ECS 0', 'IME 15643210', 'EMH 15643210', 'SIM 0.009']);
});

test('the demo bus is polled at its interval, however long the user took to start', async (t) => {
  const { page } = await openSite(t, '#/console', { virtualClock: true });
  await page.press('Try the demo bus');
  await page.type('Address', '1');
  await page.openTab('Over time');
  await page.type('Interval (s)', '2');
  const clock = await page.pauseClock();
  await page.press('Start polling');
  await page.shows(/Polling every 2 s/);

  // Each round starts with an SND_NKE. The log has the times of the page's clock.
  const roundStarts = await eventually(async () => {
    await clock.runFor(1000);
    const requests = [...(await page.storedUnder('log/')).matchAll(/\[(\S+) (\S+)\] TX mbus 1040014116/g)];
    assert.ok(requests.length >= 3);
    return requests.map(([, date, time]) => Date.parse(`${date}T${time}Z`));
  }, 60);
  // The demo bus sleeps in whole milliseconds, which add up to a few in each round.
  const [first, second, third] = roundStarts;
  for (const gap of [second - first, third - second]) assert.ok(gap >= 1990 && gap <= 2100, `${gap} ms between two rounds`);
});
