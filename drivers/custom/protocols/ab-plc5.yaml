# Allen-Bradley PLC-5 over DF1 full duplex, with a BCC. The built-in driver df1 does more (NAK and ENQ, timers,
# strings, half duplex); this file shows how far a description alone goes.
protocol: ab-plc5
description: Allen-Bradley PLC-5, DF1 full duplex with BCC
byte_order: low-first
doubled: "10"
stations: { min: 0, max: 254 }
address_form: "{port}:{address}/{bit}"

ports:
  N: {
    description: Integer files,
    numbers: { min: 3, max: 999 },
    type: int16,
    count: 1000,
    max_read: 122,
    max_write: 115,
  }
  B: { description: Bit files, numbers: { min: 3, max: 999 }, type: uint16, count: 1000, max_read: 122, max_write: 115 }
  F:
    description: Float files
    numbers: { min: 3, max: 999 }
    type: float32
    word_order: high-first
    count: 1000
    max_read: 61
    max_write: 57

ack:
  by: both
  frame:
    - { kind: constant, name: DLE ACK, hex: 10 06, doubled: false }

# Word range read
read:
  request:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: station, name: DST }
    - { kind: constant, name: SRC CMD STS, hex: 00 0F 00 }
    - { kind: sequence, name: TNS, size: 2 }
    - { kind: constant, name: FNC OFFSET, hex: 01 00 00 }
    - { kind: size, name: TOTAL, size: 2, unit: words }
    - { kind: constant, name: levels, hex: 07 00 }
    - { kind: port, name: file, encoding: escaped }
    - { kind: address, name: element, encoding: escaped }
    - { kind: size, name: SIZE, unit: bytes }
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }
  reply:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: any, name: DST, size: 1 } # a bridge puts its own number here
    - { kind: station, name: SRC }
    - { kind: constant, name: CMD STS, hex: 4F 00 }
    - { kind: sequence, name: TNS, size: 2 }
    - { kind: data }
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }

# Word range write
write:
  request:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: station, name: DST }
    - { kind: constant, name: SRC CMD STS, hex: 00 0F 00 }
    - { kind: sequence, name: TNS, size: 2 }
    - { kind: constant, name: FNC OFFSET, hex: 00 00 00 }
    - { kind: size, name: TOTAL, size: 2, unit: words }
    - { kind: constant, name: levels, hex: 07 00 }
    - { kind: port, name: file, encoding: escaped }
    - { kind: address, name: element, encoding: escaped }
    - { kind: data }
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }
  reply:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: any, name: DST, size: 1 }
    - { kind: station, name: SRC }
    - { kind: constant, name: CMD STS, hex: 4F 00 }
    - { kind: sequence, name: TNS, size: 2 }
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }

# Read-modify-write. It is not atomic against the ladder program: use it on words that the program only reads.
write_bit:
  request:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: station, name: DST }
    - { kind: constant, name: SRC CMD STS, hex: 00 0F 00 }
    - { kind: sequence, name: TNS, size: 2 }
    - { kind: constant, name: FNC levels, hex: 26 07 00 }
    - { kind: port, name: file, encoding: escaped }
    - { kind: address, name: element, encoding: escaped }
    - { kind: and_mask }
    - { kind: or_mask }
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }
  reply:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: any, name: DST, size: 1 }
    - { kind: station, name: SRC }
    - { kind: constant, name: CMD STS, hex: 4F 00 }
    - { kind: sequence, name: TNS, size: 2 }
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }

errors:
  extended:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: any, name: DST, size: 1 }
    - { kind: station, name: SRC }
    - { kind: constant, name: CMD STS, hex: 4F F0 }
    - { kind: sequence, name: TNS, size: 2 }
    - kind: status
      name: EXT STS
      simulate: 0x06
      codes:
        0x01: a field has an illegal value
        0x06: the address points to nothing usable
        0x07: the file has the wrong size
        0x09: the data or file is too large
        0x0A: the request runs past the end of the file
        0x0B: access is denied
        0x0C: { meaning: the resource is not available, kind: busy }
        0x1A: { meaning: another node has the file open, kind: busy }
        0x1E: the element is protected
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }
  plain:
    - { kind: constant, name: DLE STX, hex: 10 02, checked: false, doubled: false }
    - { kind: any, name: DST, size: 1 }
    - { kind: station, name: SRC }
    - { kind: constant, name: CMD, hex: 4F }
    - kind: status
      name: STS
      ok: [0x00, 0xF0] # these two begin other frames
      codes:
        0x01: { meaning: the destination has no buffer space, kind: unreached }
        0x02: { meaning: the node did not acknowledge the command, kind: unreached }
        0x04: { meaning: the bridge's port is disconnected, kind: unreached }
        0x05: { meaning: the bridge timed out, kind: unreached }
        0x07: { meaning: the station is offline, kind: unreached }
        0x10: illegal command or format
        0x30: { meaning: the controller is absent or shut down, kind: unreached }
        0x50: addressing problem or protected memory
        0x60: barred by command protection
        0x70: { meaning: the processor is in program mode, kind: busy }
        0xB0: { meaning: the node is busy with a download, kind: busy }
    - { kind: sequence, name: TNS, size: 2 }
    - { kind: constant, name: DLE ETX, hex: 10 03, checked: false, doubled: false }
    - { kind: check, name: BCC, algorithm: negated-sum, doubled: false }

examples:
  - request: 10 02 01 00 0F 00 01 00 01 00 00 02 00 07 00 07 1E 04 10 03 BC
    reply: 10 02 00 01 4F 00 01 00 10 10 00 FF FF 10 03 A1
    address: N7:30
    values: [16, -1]
