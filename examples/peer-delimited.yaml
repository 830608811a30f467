# A made-up device: frames between STX and ETX with a 16-bit CRC, and the packets as lab-profile.toml corrects them.
format: atolab-peer
version: 1
transport: tcp
framing: delimited
layout: lab-profile.toml
delimiters:
  start: 0x02
  end: 0x03
  escape: 0x10
  crc: {bits: 16, polynomial: 0x1021, initial: 0xFFFF, reflected: false, final_xor: 0}
