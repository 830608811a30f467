"""A decoder for `atolab fuzz command`, with the bug that its argument names.

It reads the frames of `ktcs-udp`, and imports nothing of atolab, so that it starts quickly.
"""

import json
import os
import sys
import time

BUG = sys.argv[1]
BODY_BYTES = {0x00: 9, 0x02: 5, 0x10: 7, 0x20: 12, 0x22: 5, 0x30: 7, 0xFE: 0, 0xFF: 3}
DATA_OPCODES = (0x01, 0x21)


def crc(data):
    register = 0xC704DD7B
    for byte in data:
        register ^= byte << 24
        for _ in range(8):
            register = (register << 1 ^ (0x04C11DB7 if register >> 31 else 0)) & 0xFFFFFFFF
    return register


def decode(frame):
    if len(frame) < 10:
        if BUG == "crashes-on-short-frames":
            sys.exit(f"index {len(frame)} out of range")
        raise ValueError("too short")
    length, sequence, opcode, body = int.from_bytes(frame[1:3]), frame[3], frame[4], frame[5:-5]
    if length == 0 and BUG == "hangs-on-length-0":
        time.sleep(600)
    if length != len(frame) and not (BUG == "trusts-the-length" and length > len(frame)):
        raise ValueError("wrong length")
    if (frame[0], frame[-1]) != (2, 3):
        raise ValueError("wrong delimiter")
    if int.from_bytes(frame[-5:-1]) != crc(frame[:-5]) and BUG != "ignores-the-crc":
        raise ValueError("wrong CRC")
    if not (len(body) >= 3 if opcode in DATA_OPCODES else len(body) == BODY_BYTES.get(opcode)):
        raise ValueError("wrong body")
    if BUG == "refuses-sequence-255" and sequence == 255:
        raise ValueError("no such sequence number")
    if BUG == "aborts-at-sequence-255" and sequence == 255:
        os.kill(os.getpid(), 9)
    return {"SEQUENCE": sequence - 256 * (BUG == "signed-sequence" and sequence > 127), "OPCODE": opcode}


for line in sys.stdin:
    try:
        answer = {"value": decode(bytes.fromhex(json.loads(line)["hex"]))}
    except ValueError as error:
        answer = {"error": str(error)}
    print(json.dumps(answer), flush=True)
