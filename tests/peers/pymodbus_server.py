"""A pymodbus RTU server for unit 7 on the serial port given: holding register n holds 1000 + n."""

import sys

from pymodbus.server import StartSerialServer
from pymodbus.simulator import DataType, SimData, SimDevice

registers = SimData(0, values=[1000 + address for address in range(50)], datatype=DataType.REGISTERS)
StartSerialServer(
    SimDevice(7, simdata=[registers]),
    port=sys.argv[1],
    baudrate=9600,
    trace_connect=lambda _: print("ready", flush=True),
)
