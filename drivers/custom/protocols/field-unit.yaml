# A simple field unit. Every frame is Head(1) Function(1) Data(n) Check(1) Tail(1).
# The layout is the usual one for such units, but every byte value here is Twinline's own choice: for a real unit, copy
# this file and put in those of its manual. There is no station field, since each unit has lines of its own.
#
#   head 7E, tail 0D; the check is the sum of the function and the data
#   functions: 01 data, 02 status, 03 set an output, 04 to 07 control; a reply adds 80, and FF is a refusal
protocol: field-unit
description: A field unit with analog values of 3 bytes and digital ones of 1

ports:
  analog: { description: Analog inputs, code: 1, type: int24, count: 256, max_read: 8, read_only: true }
  digital: { description: Digital inputs, code: 2, type: bool, count: 256, max_read: 32, read_only: true }
  setpoint: { description: Analog outputs, code: 3, type: int24, count: 256, max_read: 8 }
  output: { description: Digital outputs, code: 4, type: bool, count: 256, max_read: 32 }

read:
  request:
    - { kind: constant, name: head, hex: 7E, checked: false }
    - { kind: constant, name: function, hex: "01" }
    - { kind: port }
    - { kind: address, name: channel }
    - { kind: size }
    - { kind: check, algorithm: sum }
    - { kind: constant, name: tail, hex: 0D }
  reply:
    - { kind: constant, name: head, hex: 7E, checked: false }
    - { kind: constant, name: function, hex: "81" }
    - { kind: port }
    - { kind: address, name: channel }
    - { kind: size }
    - { kind: data }
    - { kind: check, algorithm: sum }
    - { kind: constant, name: tail, hex: 0D }

write:
  request:
    - { kind: constant, name: head, hex: 7E, checked: false }
    - { kind: constant, name: function, hex: "03" }
    - { kind: port }
    - { kind: address, name: channel }
    - { kind: data }
    - { kind: check, algorithm: sum }
    - { kind: constant, name: tail, hex: 0D }
  reply:
    - { kind: constant, name: head, hex: 7E, checked: false }
    - { kind: constant, name: function, hex: "83" }
    - { kind: port }
    - { kind: address, name: channel }
    - { kind: data }
    - { kind: check, algorithm: sum }
    - { kind: constant, name: tail, hex: 0D }

status:
  request:
    - { kind: constant, name: head, hex: 7E, checked: false }
    - { kind: constant, name: function, hex: "02" }
    - { kind: check, algorithm: sum }
    - { kind: constant, name: tail, hex: 0D }
  reply:
    - { kind: constant, name: head, hex: 7E, checked: false }
    - { kind: constant, name: function, hex: "82" }
    - kind: status
      name: error byte
      codes:
        0x00: normal
        0x01: sensor fault
        0x02: battery low
        0x03: door open
        0x04: memory fault
    - { kind: check, algorithm: sum }
    - { kind: constant, name: tail, hex: 0D }

commands:
  start:
    description: Start measuring
    simulate: run
    request:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "04" }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }
    reply:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "84" }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }
  stop:
    description: Stop measuring
    simulate: stop
    request:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "05" }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }
    reply:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "85" }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }
  reset:
    description: Clear the unit's error
    simulate: clear
    request:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "06" }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }
    reply:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "86" }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }
  pulse:
    description: Close an output for a moment
    request:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "07" }
      - { kind: argument, name: output }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }
    reply:
      - { kind: constant, name: head, hex: 7E, checked: false }
      - { kind: constant, name: function, hex: "87" }
      - { kind: argument, name: output }
      - { kind: check, algorithm: sum }
      - { kind: constant, name: tail, hex: 0D }

errors:
  refusal:
    - { kind: constant, name: head, hex: 7E, checked: false }
    - { kind: constant, name: function, hex: "FF" }
    - kind: status
      codes:
        0x01: no such channel
        0x02: unknown function
        0x03: { meaning: the unit is busy, kind: busy }
    - { kind: check, algorithm: sum }
    - { kind: constant, name: tail, hex: 0D }

examples:
  - request: 7E 01 01 00 02 04 0D
    reply: 7E 81 01 00 02 01 86 A0 FF FF FE A7 0D
    address: analog:0
    values: [100000, -2]
