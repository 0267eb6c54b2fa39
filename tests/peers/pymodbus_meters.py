"""pymodbus RTU servers that stand in for meters: pymodbus_meters.py PORT NAME..., as units 1, 2 and so on.

The maps are typed from the makers' register tables, and share nothing with the profiles under test.
"""

import struct
import sys

from pymodbus.constants import ExcCodes
from pymodbus.pdu.device import ModbusDeviceIdentification
from pymodbus.server import StartSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

HOLDING, INPUT = 3, 4


def words(first, code, *values, low_first=False):
    """The registers from `first` on, by address. `code` is one of struct's."""
    registers = []
    for value in values:
        data = struct.pack(f">{code}", value)
        own = struct.unpack(f">{len(data) // 2}H", data)
        registers += reversed(own) if low_first else own
    return dict(enumerate(registers, first))


def zeros(first, last):
    return dict.fromkeys(range(first, last + 1), 0)


def sdm630():
    values = words(0, "f", 229.5, 231.25, 232.75, 4.5, 2.25, 8, 1010, 505.5, -1750)
    values |= words(30, "f", 0.98, 0.97, -0.94) | words(52, "f", -234.5) | words(62, "f", 0.96)
    values |= words(70, "f", 50.03, 8123.5, 77.25) | words(342, "f", 8200.75)
    return {INPUT: zeros(0, 381) | values, HOLDING: words(0xFC02, "H", 0x70, 0), "limit": 80}


def abb_b23():
    """Strict: it has no register between its values, and takes only short reads."""
    values = words(0x8960, "12s", b"B23 112-100") | words(0x8900, "I", 20480771)
    values |= words(0x5000, "Q", 123456789, 250) | words(0x5460, "Q", 1, 2, 3, 4, 5, 6)
    values |= words(0x5B00, "I", 2301, 2312, 0xFFFFFFFF) | words(0x5B0C, "I", 512, 25, 0)
    values |= words(0x5B14, "i", -110050, -115000, 4950, 0) | words(0x5B2C, "H", 4998)
    return {HOLDING: values | words(0x5B3A, "h", -950, -976, 856, 0), "limit": 10}


def em340():
    values = zeros(0, 79) | words(0, "i", 2288, 2299, 2310, low_first=True)
    values |= words(12, "i", 70250, 1500, 0, 155000, 3300, 0, low_first=True)
    values |= words(40, "i", 158300, low_first=True) | words(51, "H", 500) | words(52, "i", 987654, low_first=True)
    return {HOLDING: values, INPUT: values, "limit": 50, "alone": (11, 341)}


def sunspec_inverter():
    """Its meter follows an inverter model, so it is found only along the chain."""
    meter = 40124
    values = zeros(40000, 40230) | words(40000, "4s", b"SunS") | words(40002, "H", 1, 66)
    values |= words(40004, "32s", b"Helios", b"Roof 10") | words(40052, "32s", b"7E1234")
    values |= words(40070, "H", 103, 50) | words(meter - 2, "H", 203, 105) | words(meter + 105, "H", 0xFFFF, 0)
    values |= words(meter + 1, "h", 310, 320, 330, -2) | words(meter + 6, "h", 23010, 23120, -0x8000)
    values |= words(meter + 13, "h", -2, 5001, -2, 215, 70, 72, 73, 1)
    return {HOLDING: values | words(meter + 44, "I", 4321098)}


def pac2200():
    values = zeros(1, 70) | words(1, "f", 230.5, 230.75, 231) | words(55, "f", 49.95)
    return {HOLDING: values | words(801, "d", 55500, 0, 0), "identity": {"VendorName": "Siemens", "ProductCode": "PAC2200"}}


def orno_we517():
    """It has no identity."""
    values = zeros(14, 59) | words(14, "f", 231, 232, 233, 50.01, 1, 2, 3, 1.25, 0.25, 0.5, 0.5)
    return {HOLDING: values | zeros(256, 273) | words(256, "f", 410.5) | words(264, "f", 400.25)}


def tank():
    """No electricity meter."""
    return {HOLDING: words(20, "f", 3.75, 18.5, low_first=True) | words(30, "I", 123456)}


def device(unit, meter):
    async def check(function, start, address, count, registers, _written):
        if count > meter.get("limit", 125):
            return ExcCodes.ILLEGAL_VALUE
        if any(at not in meter.get(function, {}) for at in range(address, address + count)):
            return ExcCodes.ILLEGAL_ADDRESS
        if "alone" in meter:
            at, code = meter["alone"]
            registers[at - start] = code if (address, count) == (at, 1) else meter[function][at]
        return None

    def block(function):
        values = meter.get(function, {0: 0})
        return [SimData(at, values=value, datatype=DataType.REGISTERS) for at, value in sorted(values.items())]

    bits = [SimData(0, values=False, datatype=DataType.BITS)]
    return SimDevice(unit, simdata=(bits, bits, block(HOLDING), block(INPUT)), action=check)


MAPS = {make.__name__: make for make in (sdm630, abb_b23, em340, sunspec_inverter, pac2200, orno_we517, tank)}
meters = [MAPS[name]() for name in sys.argv[2:]]
StartSerialServer(
    [device(unit, meter) for unit, meter in enumerate(meters, 1)],
    port=sys.argv[1],
    baudrate=9600,
    ignore_missing_devices=True,
    identity=ModbusDeviceIdentification(info_name=meters[0].get("identity", {})),
    trace_connect=lambda _: print("ready", flush=True),
)
