# Mitsubishi A and FX series computer link, format 1, with the sum check switched on in the unit.
protocol: melsec-format1
description: Mitsubishi MELSEC computer link, format 1, with sum check
encoding: hex
# The gateway's ACK is the same frame as the reply to a write, so its echo on a two-wire line must have passed.
gap: 20ms
stations: { min: 0, max: 31 }
address_form: "{port}{address}"

ports:
  D: { description: Data registers, type: int16, count: 10000, max_read: 64 }
  R: { description: File registers, type: int16, count: 10000, max_read: 64 }
  M: { description: Internal relays, type: bool, count: 10000, max_read: 160 }
  # Inputs and outputs count in hex, as on the A series.
  X: { description: Inputs, type: bool, radix: 16, count: 0x2000, max_read: 160, read_only: true }
  Y: { description: Outputs, type: bool, radix: 16, count: 0x2000, max_read: 160 }

ack:
  by: gateway
  only_data: true
  frame:
    - { kind: constant, text: <ACK> }
    - { kind: station }
    - { kind: constant, name: PC, text: FF }

errors:
  nak:
    - { kind: constant, text: <NAK> }
    - { kind: station }
    - { kind: constant, name: PC, text: FF }
    - { kind: status, name: error, simulate: 0x06 }

codes:
  0x01: { meaning: parity error, kind: busy }
  0x02: { meaning: sum check error, kind: busy }
  0x03: wrong format
  0x04: { meaning: framing error, kind: busy }
  0x05: { meaning: overrun, kind: busy }
  0x06: bad command, address or count
  0x07: bad character
  0x10: bad PC number
  0x18: remote RUN or STOP refused

# "wait" is the delay before the reply, in steps of 10 ms. Raise it for a slow two-wire adapter.
read:
  - ports: [D, R]
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFWR }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: port, name: device, encoding: text }
      - { kind: address, size: 4, encoding: decimal }
      - { kind: size, name: points }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <STX>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }
      - { kind: data }
      - { kind: constant, text: <ETX> }
      - { kind: check, name: sum, algorithm: sum }
  - ports: [M]
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFBR }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: port, name: device, encoding: text }
      - { kind: address, size: 4, encoding: decimal }
      - { kind: size, name: points }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <STX>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }
      - { kind: data, encoding: decimal, size: 1 }
      - { kind: constant, text: <ETX> }
      - { kind: check, name: sum, algorithm: sum }
  - ports: [X, Y]
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFBR }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: port, name: device, encoding: text }
      - { kind: address, size: 4 }
      - { kind: size, name: points }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <STX>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }
      - { kind: data, encoding: decimal, size: 1 }
      - { kind: constant, text: <ETX> }
      - { kind: check, name: sum, algorithm: sum }

write:
  - ports: [D, R]
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFWW }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: port, name: device, encoding: text }
      - { kind: address, size: 4, encoding: decimal }
      - { kind: size, name: points }
      - { kind: data }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <ACK> }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }
  - ports: [M]
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFBW }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: port, name: device, encoding: text }
      - { kind: address, size: 4, encoding: decimal }
      - { kind: size, name: points }
      - { kind: data, encoding: decimal, size: 1 }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <ACK> }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }
  - ports: [Y]
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFBW }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: port, name: device, encoding: text }
      - { kind: address, size: 4 }
      - { kind: size, name: points }
      - { kind: data, encoding: decimal, size: 1 }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <ACK> }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }

commands:
  run:
    description: Remote RUN
    simulate: run
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFRR }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <ACK> }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }
  stop:
    description: Remote STOP
    simulate: stop
    request:
      - { kind: constant, text: <ENQ>, checked: false }
      - { kind: station }
      - { kind: constant, name: PC and command, text: FFRS }
      - { kind: any, name: wait, size: 1, text: "0" }
      - { kind: check, name: sum, algorithm: sum }
    reply:
      - { kind: constant, text: <ACK> }
      - { kind: station }
      - { kind: constant, name: PC, text: FF }

examples:
  - request: <ENQ>01FFWR0D0100022D
    reply: <STX>01FF0064FFFF<ETX>D2
    address: D100
    values: [100, -1]
