"""Prints, as JSON, DLMS pushes that Gurux has encoded, ciphered and framed, each with its values."""

import contextlib
import json
import sys
from datetime import UTC, datetime
from decimal import Decimal

from gurux_dlms import GXByteBuffer
from gurux_dlms.enums import Conformance, DataType, InterfaceType, Security, Unit
from gurux_dlms.internal._GXCommon import _GXCommon
from gurux_dlms.secure.GXDLMSSecureNotify import GXDLMSSecureNotify

KEY = "9D04E7B2615FA83C70C1D9E24B86F35A"
AUTHENTICATION_KEY = "21F8C6A05D937E4BB2087A1C9FE3D645"
TIME = datetime(2026, 7, 9, 18, 41, 7, tzinfo=UTC)
WRAPPER_LENGTH = 8

# OBIS code, type, value as sent, power of ten, Gurux's unit and our name for it.
REGISTERS = [
    ("1.0.1.8.0.255", DataType.UINT64, 98765432109, 0, Unit.ACTIVE_ENERGY, "Wh"),
    ("1.0.2.8.0.255", DataType.UINT32, 4000000001, 1, Unit.ACTIVE_ENERGY, "Wh"),
    ("1.0.3.8.0.255", DataType.INT64, -77, 3, Unit.REACTIVE_ENERGY, "varh"),
    ("1.0.9.8.0.255", DataType.UINT32, 515, 0, Unit.APPARENT_ENERGY, "VAh"),
    ("1.0.16.7.0.255", DataType.INT32, -2150, 0, Unit.ACTIVE_POWER, "W"),
    ("1.0.3.7.0.255", DataType.UINT8, 200, 1, Unit.REACTIVE_POWER, "var"),
    ("1.0.9.7.0.255", DataType.FLOAT64, 2211.5, 0, Unit.APPARENT_POWER, "VA"),
    ("1.0.31.7.0.255", DataType.INT16, -935, -2, Unit.CURRENT, "A"),
    ("1.0.32.7.0.255", DataType.UINT16, 40001, -2, Unit.VOLTAGE, "V"),
    ("1.0.14.7.0.255", DataType.FLOAT32, 49.75, 0, Unit.FREQUENCY, "Hz"),
    ("1.0.13.7.0.255", DataType.INT8, -97, -2, Unit.NO_UNIT, ""),
    ("0.1.24.2.1.255", DataType.UINT32, 123456, -3, Unit.VOLUME_CUBIC_METER, "m³"),
]


def body(notify: GXDLMSSecureNotify) -> GXByteBuffer:
    buffer = GXByteBuffer()
    buffer.set(bytes([DataType.ARRAY, len(REGISTERS)]))
    for code, kind, value, power, unit, _ in REGISTERS:
        buffer.set(bytes([DataType.STRUCTURE, 3]))
        _GXCommon.setData(notify.settings, buffer, DataType.OCTET_STRING, _GXCommon.logicalNameToBytes(code))
        _GXCommon.setData(notify.settings, buffer, kind, value)
        buffer.set(bytes([DataType.STRUCTURE, 2]))
        _GXCommon.setData(notify.settings, buffer, DataType.INT8, power)
        _GXCommon.setData(notify.settings, buffer, DataType.ENUM, int(unit))
    return buffer


def push(security: Security, interface: InterfaceType, longest: int) -> list[bytes]:
    notify = GXDLMSSecureNotify(True, 16, 1, interface)
    # Without the second flag Gurux refuses to make more than one frame.
    notify.setConformance(Conformance.GENERAL_PROTECTION | Conformance.GENERAL_BLOCK_TRANSFER)
    notify.hdlcSettings.maxInfoTX = longest
    notify.ciphering.security = security
    notify.ciphering.systemTitle = b"SIM\x10\x20\x30\x40\x50"
    notify.ciphering.blockCipherKey = bytes.fromhex(KEY)
    notify.ciphering.authenticationKey = bytes.fromhex(AUTHENTICATION_KEY)
    notify.ciphering.invocationCounter = 0x01020304
    return [bytes(frame) for frame in notify.generateDataNotificationMessages(TIME, body(notify))]


def in_mbus(message: bytes) -> list[bytes]:
    """Gurux has no M-Bus segments, so only the message inside them is its work."""
    parts = [message[at : at + 245] for at in range(0, len(message), 245)]
    bodies = [bytes([0x53, 0xFF, n | 0x10 * (n == len(parts) - 1), 1, 0x67]) + part for n, part in enumerate(parts)]
    return [bytes([0x68, len(inner), len(inner), 0x68, *inner, sum(inner) % 256, 0x16]) for inner in bodies]


def cases() -> list[dict[str, object]]:
    return [
        {
            "frames": [frame.hex() for frame in frames],
            "keys": [KEY, AUTHENTICATION_KEY],
            "values": [f"{Decimal(str(value)).scaleb(power):f}" for _, _, value, power, _, _ in REGISTERS],
            "units": [unit for *_, unit in REGISTERS],
            "time": f"{TIME:%Y-%m-%d %H:%M:%S}",
        }
        for security in (Security.NONE, Security.ENCRYPTION, Security.AUTHENTICATION, Security.AUTHENTICATION_ENCRYPTION)
        for frames in (
            push(security, InterfaceType.HDLC, 1024),
            push(security, InterfaceType.HDLC, 128),
            in_mbus(push(security, InterfaceType.WRAPPER, 1024)[0][WRAPPER_LENGTH:]),
        )
    ]


if __name__ == "__main__":
    # Gurux prints as it ciphers.
    with contextlib.redirect_stdout(sys.stderr):
        made = cases()
    print(json.dumps(made))
