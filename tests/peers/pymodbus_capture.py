"""Records real exchanges on loopback with tcpdump and tshark, as samples for the packet capture tests.

Usage, as a user who may capture: pymodbus_capture.py FOLDER
Holding register n of unit 7 holds 1000 + n. Only this script's own port is captured.
"""

import asyncio
import re
import signal
import socket
import sys
from collections.abc import Awaitable, Callable
from pathlib import Path

from pymodbus import FramerType
from pymodbus.client import AsyncModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

HOST = "127.0.0.1"
MBUS_REQUEST = bytes.fromhex("107B037E16")
MBUS_REPLY = bytes.fromhex("6815156808037264161023C4180102000000000405FD850A009E16")


async def modbus(port: int, framer: FramerType) -> None:
    """Two clients ask at once, so their transaction numbers are the same."""
    registers = SimData(0, values=[1000 + address for address in range(50)], datatype=DataType.REGISTERS)
    server = ModbusTcpServer(SimDevice(7, simdata=[registers]), framer=framer, address=(HOST, port))
    await server.serve_forever(background=True)
    first, second = (AsyncModbusTcpClient(HOST, port=port, framer=framer) for _ in range(2))
    await first.connect()
    await second.connect()
    await asyncio.gather(
        first.read_holding_registers(10, count=2, device_id=7), second.read_holding_registers(20, count=2, device_id=7)
    )
    await first.write_register(30, 5, device_id=7)
    first.close()
    second.close()
    await server.shutdown()


async def mbus(port: int) -> None:
    """A gateway that passes a reply on in pieces, as its serial line delivers them."""

    async def gateway(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await reader.readexactly(len(MBUS_REQUEST))
        for start in range(0, len(MBUS_REPLY), 8):
            writer.write(MBUS_REPLY[start : start + 8])
            await asyncio.sleep(0.03)
        writer.close()

    async with await asyncio.start_server(gateway, HOST, port):
        reader, writer = await asyncio.open_connection(HOST, port)
        writer.write(MBUS_REQUEST)
        await reader.readexactly(len(MBUS_REPLY))
        writer.close()


async def record(command: list[str], path: Path, exchange: Callable[[int], Awaitable[None]]) -> None:
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    with path.open("wb") as file:
        recorder = await asyncio.create_subprocess_exec(*command, f"host {HOST} and tcp port {port}", stdout=file)
        await asyncio.sleep(6)
        await exchange(port)
        await asyncio.sleep(2)
        recorder.send_signal(signal.SIGINT)
        await recorder.wait()


async def main(folder: Path) -> None:
    await record(["tcpdump", "-i", "lo", "-w", "-"], folder / "tcp.pcap", lambda port: modbus(port, FramerType.SOCKET))
    await record(["tshark", "-i", "lo", "-w", "-", "-f"], folder / "rtu.pcapng", lambda port: modbus(port, FramerType.RTU))
    await record(["tcpdump", "-i", "any", "--nano", "-w", "-"], folder / "mbus.pcap", mbus)
    # tshark names the processor and the system; keep their lengths only.
    data = (folder / "rtu.pcapng").read_bytes()
    blanked = re.sub(rb"(?:AMD|Intel|Linux)[ -~]+", lambda name: b"-" * len(name[0]), data)
    (folder / "rtu.pcapng").write_bytes(blanked)


asyncio.run(main(Path(sys.argv[1])))
