// A building of M-Bus meters at the far end of the serial port, with its planner's list.

const ROOMS = ['Flur', 'Bad'];
const SELECT = 0x52;
const SELECTED = 253;

const bytesOf = (hex) => [...Buffer.from(hex.replaceAll(' ', ''), 'hex')];
const littleEndian = (value, length) => Array.from({ length }, (_, index) => (value >> (8 * index)) & 0xff);

/** Each flat has a heat meter and a water meter. Each is at its planned address, and has no alarm. */
export function building(size) {
  return Array.from({ length: size }, (_, index) => ({
    id: String(41_000_001 + index),
    place: `WE ${(index >> 1) + 1} ${ROOMS[index % 2]}`,
    address: index + 1,
    planned: index + 1,
    isHeat: index % 2 === 0,
    counter: 90_000 - index * 2217,
    status: 0,
    isSilent: false,
  }));
}

export const plannersList = (meters) => ['Meter ID,Place,Primary address', ...meters.map(({ id, place, planned }) => `${id},${place},${planned}`)].join('\n');

function replyOf({ id, address, isHeat, counter, status }) {
  const quantity = isHeat ? 0x06 : 0x13;
  const header = [0x08, address, 0x72, ...bytesOf(id).reverse(), 0x24, 0x40, 1, isHeat ? 4 : 7, 0, status, 0, 0];
  const now = [0x04, quantity, ...littleEndian(counter, 4)];
  const onDueDate = [...bytesOf('42 6C 5F 3C'), 0x44, quantity, ...littleEndian(counter - 700, 4)];
  const temperatures = isHeat ? bytesOf('02 5A 8F 02 02 5E 9C 01') : [];
  const body = [...header, ...now, ...onDueDate, ...temperatures];
  return [0x68, body.length, body.length, 0x68, ...body, body.reduce((sum, byte) => sum + byte) % 256, 0x16];
}

/** Has `meters` answer on `wire`, by address and by whole ID. */
export function answerOn(wire, meters) {
  let selected;
  const at = (address) => (address === SELECTED ? selected : meters.find((meter) => meter.address === address && !meter.isSilent));
  const answerTo = (request) => {
    if (request[0] === 0x68) {
      const id = Buffer.from(request.slice(7, 11).reverse()).toString('hex');
      selected = meters.find((meter) => request[6] === SELECT && meter.id === id && !meter.isSilent);
      return selected ? [0xe5] : [];
    }
    const [, control, address] = request;
    const meter = at(address);
    if (!meter) return [];
    return control === 0x40 ? [0xe5] : replyOf(meter);
  };

  const pending = [];
  wire.stdout.on('data', (chunk) => {
    pending.push(...chunk);
    const length = () => (pending[0] === 0x68 ? pending[1] + 6 : 5);
    while (pending.length >= length()) wire.stdin.write(Buffer.from(answerTo(pending.splice(0, length()))));
  });
}
