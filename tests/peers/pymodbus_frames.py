"""Prints, as JSON, a request and its reply for each Modbus function, framed by pymodbus."""

import copy
import json

from pymodbus.framer import FramerAscii, FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ExceptionResponse
from pymodbus.pdu import bit_message as bits
from pymodbus.pdu import diag_message as diagnostics
from pymodbus.pdu import file_message as files
from pymodbus.pdu import mei_message as mei
from pymodbus.pdu import other_message as other
from pymodbus.pdu import register_message as registers

COILS = [True, False, True, True, False, False, True, True, True, False]
RECORD = files.FileRecord(file_number=4, record_number=7, record_data=b"\x06\xaf\x04\xbe")


def counted(response):
    response.count = 264
    return response


# Our command, its parameters, pymodbus's request and reply, and a line of the reply's field tree.
CASES = [
    ("read-coils", "address=19 quantity=10", bits.ReadCoilsRequest(address=19, count=10),
     bits.ReadCoilsResponse(bits=COILS), "From 19 (0x0013, number 00020): 11001101"),
    ("read-discrete-inputs", "address=196 quantity=10", bits.ReadDiscreteInputsRequest(address=196, count=10),
     bits.ReadDiscreteInputsResponse(bits=COILS), "number 10205): 00000001"),
    ("read-holding-registers", "address=107 quantity=2", registers.ReadHoldingRegistersRequest(address=107, count=2),
     registers.ReadHoldingRegistersResponse(registers=[555, 100]), "number 40109): 100"),
    ("read-input-registers", "address=8", registers.ReadInputRegistersRequest(address=8, count=1),
     registers.ReadInputRegistersResponse(registers=[10]), "number 30009): 10"),
    ("write-coil", "address=172 values=on", bits.WriteSingleCoilRequest(address=172, bits=[True]),
     bits.WriteSingleCoilResponse(address=172, bits=[True]), "State: on"),
    ("write-register", "address=1 values=3", registers.WriteSingleRegisterRequest(address=1, registers=[3]),
     registers.WriteSingleRegisterResponse(address=1, registers=[3]), "number 40002): 3"),
    ("read-exception-status", "", other.ReadExceptionStatusRequest(),
     other.ReadExceptionStatusResponse(status=0x6D), "Exception status: 0x6D"),
    ("diagnostics", "subFunction=11", diagnostics.ReturnBusMessageCountRequest(),
     diagnostics.ReturnBusMessageCountResponse(message=0x1234), "Data: 0x1234"),
    ("get-event-counter", "", other.GetCommEventCounterRequest(),
     counted(other.GetCommEventCounterResponse()), "Event count: 264"),
    ("get-event-log", "", other.GetCommEventLogRequest(),
     other.GetCommEventLogResponse(message_count=289, event_count=264, events=[0x20, 0]), "Message count: 289"),
    ("write-coils", "address=19 values=1,0,1,1,0,0,1,1,1,0", bits.WriteMultipleCoilsRequest(address=19, bits=COILS),
     bits.WriteMultipleCoilsResponse(address=19, count=10), "Quantity: 10"),
    ("write-registers", "address=1 values=10,258", registers.WriteMultipleRegistersRequest(address=1, registers=[10, 258]),
     registers.WriteMultipleRegistersResponse(address=1, count=2), "Quantity: 2"),
    ("report-server-id", "", other.ReportDeviceIdRequest(),
     other.ReportDeviceIdResponse(identifier=b"AB"), "41 42 FF"),
    ("read-file-record", "file=4 record=7 quantity=2", files.ReadFileRecordRequest(records=[RECORD]),
     files.ReadFileRecordResponse(records=[RECORD]), "Record data: 06 AF 04 BE"),
    ("write-file-record", "file=4 record=7 values=0x06AF,0x04BE", files.WriteFileRecordRequest(records=[RECORD]),
     files.WriteFileRecordResponse(records=[RECORD]), "Record number: 7"),
    ("mask-write-register", "address=4 andMask=0xF2 orMask=0x25",
     registers.MaskWriteRegisterRequest(address=4, and_mask=0xF2, or_mask=0x25),
     registers.MaskWriteRegisterResponse(address=4, and_mask=0xF2, or_mask=0x25), "OR mask: 0x0025"),
    ("read-write-registers", "address=3 quantity=2 writeAddress=14 values=255",
     registers.ReadWriteMultipleRegistersRequest(read_address=3, read_count=2, write_address=14, write_registers=[255]),
     registers.ReadWriteMultipleRegistersResponse(registers=[254, 2765]), "number 40005): 2765"),
    ("read-fifo-queue", "address=1246", files.ReadFifoQueueRequest(address=1246),
     files.ReadFifoQueueResponse(values=[0x01B8, 0x1284]), "01 B8 12 84"),
    ("read-device-identification", "", mei.ReadDeviceInformationRequest(read_code=1),
     mei.ReadDeviceInformationResponse(read_code=1, information={0: "Acme", 1: "X1", 2: "2.11"}), "Revision: 2.11"),
    ("read-holding-registers", "address=9", registers.ReadHoldingRegistersRequest(address=9, count=1),
     ExceptionResponse(3, 2), "illegal data address"),
]  # fmt: skip

FRAMERS = [("RTU", FramerRTU), ("ASCII", FramerAscii), ("TCP", FramerSocket)]


def framed(framer, message):
    # Encoding changes some of pymodbus's messages.
    message = copy.deepcopy(message)
    message.dev_id, message.transaction_id = 17, 1
    return framer(DecodePDU(False)).buildFrame(message).hex().upper()


print(
    json.dumps(
        [
            {
                "command": command,
                "parameters": dict(word.split("=") for word in f"unit=17 framing={name} {words}".split()),
                "protocol": f"modbus-{name.lower()}",
                "request": framed(framer, request),
                "response": framed(framer, response),
                "shows": shows,
            }
            for command, words, request, response, shows in CASES
            for name, framer in FRAMERS
        ]
    )
)
