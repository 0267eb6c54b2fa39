// Outcomes that must stay on screen while the console follows a device.
import { openSite } from './bed.mjs';
import { test } from './tools.mjs';

test('a change of protocol shows its outcome, either way', async (t) => {
  const { page } = await openSite(t);
  await page.readDemoMeter('3', /68,966/);
  await page.setUp('Switch back to Modbus');
  await page.confirm(/Modbus unit 1/, { grave: true });
  await page.reports(/^Done.*answers as unit 1 at 115200 8E1/, 90);

  await page.setUp('Set interface and protocol', {
    Protocol: 'M-Bus',
    'New address': '30',
    'New baud rate': '2400',
    'New parity': 'even',
    'New stop bits': '1',
    'Automatic power down': 'on',
  });
  await page.confirm(/the console follows it/, { grave: true });
  await page.reports(/^Done.*answers as M-Bus address 30.*Automatic power down on/, 90);
});
