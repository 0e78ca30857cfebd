# The TM-4, a made-up thermometer, as built in the protocol builder's tutorial.
protocol: tm4
description: TM-4 four-channel thermometer
encoding: decimal

ports:
  temp: { code: RD, first: 1, count: 4, read_only: true }
  limit: { code: RL, first: 1, count: 4 }

read:
  request:
    - { kind: constant, text: <STX>, checked: false }
    - { kind: station, size: 2 }
    - { kind: port, name: command, encoding: text }
    - { kind: address, name: channel, size: 2 }
    - { kind: size, size: 1 }
    - { kind: check, algorithm: xor }
    - { kind: constant, text: <CR> }
  reply:
    - { kind: constant, text: <STX>, checked: false }
    - { kind: station, size: 2 }
    - { kind: data, size: 6, decimals: 1, plus: true }
    - { kind: check, algorithm: xor }
    - { kind: constant, text: <CR> }

write:
  ports: [limit]
  request:
    - { kind: constant, text: <STX>, checked: false }
    - { kind: station, size: 2 }
    - { kind: constant, name: command, text: WL }
    - { kind: address, name: channel, size: 2 }
    - { kind: data, size: 6, decimals: 1, plus: true }
    - { kind: check, algorithm: xor }
    - { kind: constant, text: <CR> }
  reply:
    - { kind: constant, text: <STX>, checked: false }
    - { kind: station, size: 2 }
    - { kind: constant, text: OK }
    - { kind: check, algorithm: xor }
    - { kind: constant, text: <CR> }

errors:
  refusal:
    - { kind: constant, text: <STX>, checked: false }
    - { kind: station, size: 2 }
    - { kind: constant, text: E }
    - { kind: status, size: 1 }
    - { kind: check, algorithm: xor }
    - { kind: constant, text: <CR> }

codes:
  1: no such channel
  2: the sensor is open

examples:
  - request: <STX>01RD01224<CR>
    reply: <STX>01+023.5-004.007<CR>
    address: temp:1
    values: [23.5, -4]
