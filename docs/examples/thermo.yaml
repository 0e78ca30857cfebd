site: oven-line
plugins: [thermo.js]
devices:
  oven:
    driver: thermo
    options: { station: 1 }
    line: tcp://127.0.0.1:7001
    scan: 250ms
    tags:
      temperature: { address: T0, scale: 0.1, unit: °C }
      setpoint: { address: T10, scale: 0.1, unit: °C, writable: true, min: -20, max: 250 }
