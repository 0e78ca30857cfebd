# Modbus RTU. The built-in driver modbus is the usual choice; copy this file for a device that is nearly Modbus.
protocol: modbus-rtu
description: Modbus RTU
gap_chars: 3.5
gap: 1.75ms
stations: { min: 1, max: 247 }

# A port's code is the function that reads it.
ports:
  holding: { code: 3, type: uint16, count: 65536, max_read: 125, max_write: 123 }
  input: { code: 4, type: uint16, count: 65536, max_read: 125, read_only: true }
  coil: { code: 1, type: bool, count: 65536, max_read: 2000 }
  discrete: { code: 2, type: bool, count: 65536, max_read: 2000, read_only: true }

codes:
  0x01: illegal function
  0x02: illegal data address
  0x03: illegal data value
  0x06: { meaning: the device is busy, kind: busy }
  0x0A: { meaning: the gateway has no path to the device, kind: unreached }
  0x0B: { meaning: the device behind the gateway did not answer, kind: unreached }

read:
  - ports: [holding, input]
    request:
      - { kind: station }
      - { kind: port, name: function }
      - { kind: address, size: 2 }
      - { kind: size, name: quantity, size: 2 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    reply:
      - { kind: station }
      - { kind: port, name: function }
      - { kind: size, name: byte count, unit: bytes }
      - { kind: data }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    error:
      - { kind: station }
      - { kind: port, name: function, add: 0x80 }
      - { kind: status, name: exception, simulate: 0x02 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
  - ports: [coil, discrete]
    request:
      - { kind: station }
      - { kind: port, name: function }
      - { kind: address, size: 2 }
      - { kind: size, name: quantity, size: 2 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    reply:
      - { kind: station }
      - { kind: port, name: function }
      - { kind: length, name: byte count, of: data }
      - { kind: data, encoding: packed }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    error:
      - { kind: station }
      - { kind: port, name: function, add: 0x80 }
      - { kind: status, name: exception, simulate: 0x02 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }

write:
  ports: [holding]
  request:
    - { kind: station }
    - { kind: constant, name: function, hex: "10" }
    - { kind: address, size: 2 }
    - { kind: size, name: quantity, size: 2 }
    - { kind: size, name: byte count, unit: bytes }
    - { kind: data }
    - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
  reply:
    - { kind: station }
    - { kind: constant, name: function, hex: "10" }
    - { kind: address, size: 2 }
    - { kind: size, name: quantity, size: 2 }
    - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
  error:
    - { kind: station }
    - { kind: constant, name: function, hex: "90" }
    - { kind: status, name: exception, simulate: 0x02 }
    - { kind: check, algorithm: crc16-modbus, byte_order: low-first }

write_bit:
  - ports: [coil]
    request:
      - { kind: station }
      - { kind: constant, name: function, hex: "05" }
      - { kind: address, size: 2 }
      - { kind: bit_value, size: 2, on: 0xFF00 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    reply:
      - { kind: station }
      - { kind: constant, name: function, hex: "05" }
      - { kind: address, size: 2 }
      - { kind: bit_value, size: 2, on: 0xFF00 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    error:
      - { kind: station }
      - { kind: constant, name: function, hex: "85" }
      - { kind: status, name: exception, simulate: 0x02 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
  # Function 22, which many devices lack. Its AND mask has a zero at the bit, whether that is set or cleared.
  - ports: [holding]
    request:
      - { kind: station }
      - { kind: constant, name: function, hex: "16" }
      - { kind: address, size: 2 }
      - { kind: bit_mask, name: AND mask, multiply: -1, add: 0xFFFF }
      - { kind: or_mask }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    reply:
      - { kind: station }
      - { kind: constant, name: function, hex: "16" }
      - { kind: address, size: 2 }
      - { kind: bit_mask, name: AND mask, multiply: -1, add: 0xFFFF }
      - { kind: or_mask }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }
    error:
      - { kind: station }
      - { kind: constant, name: function, hex: "96" }
      - { kind: status, name: exception, simulate: 0x02 }
      - { kind: check, algorithm: crc16-modbus, byte_order: low-first }

examples:
  - request: 11 03 00 6B 00 03 76 87
    reply: 11 03 06 AE 41 56 52 43 40 49 AD
    station: 17
    address: holding:107
    values: [44609, 22098, 17216]
