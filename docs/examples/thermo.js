// @ts-check
// A Twinline plug-in for a made-up temperature controller with 100 signed words, T0 to T99. T0 to T9 are measurements.
// For an editor's help, put the types beside this file: twinline schema --plugin > twinline.d.ts
//
//   read 2 words from T10 at station 1    ?1,R,10,2*hh     !1,R,10,215,-40*hh
//   write 250 to T10                      ?1,W,10,250*hh   !1,W,10,250*hh
//   a refusal                                              !1,E,10*hh
//
// hh is the sum of the characters before the star, modulo 256, in hex. Every frame ends with CR.

/** @import { Done, Link, PolledDriver, Port, Request, SimulatedDevice, Wire } from "./twinline.d.ts" */
/** @typedef {{ station: number }} Thermo */
/** @typedef {(string | number)[]} Fields */

const WORDS = 100;
const FIRST_SETTING = 10;
const MOST_WORDS = 16;
const LONGEST_FRAME = 200;

/** @param {string} text */
function withSum(text) {
  const sum = [...text].reduce((total, char) => total + char.charCodeAt(0), 0) % 256;
  return `${text}*${sum.toString(16).toUpperCase().padStart(2, "0")}`;
}

/** @type {(wire: Wire, fields: Fields) => ReturnType<Wire["send"]>} */
function send(wire, fields) {
  const text = withSum(fields.join(","));
  return wire.send(new TextEncoder().encode(`${text}\r`), () => text);
}

/**
 * Bytes arrive in any pieces, with noise between them. `fields` is empty for a frame that fails its sum.
 * @type {(wire: Wire, take: (text: string, fields: string[]) => void) => void}
 */
function onFrames(wire, take) {
  let text = "";
  wire.onBytes((bytes) => {
    for (const byte of bytes) {
      const char = String.fromCharCode(byte);
      if (char === "?" || char === "!" || text.length > LONGEST_FRAME) text = "";
      if (char !== "\r") text += char;
      else {
        const body = text.slice(0, -3);
        take(text, withSum(body) === text ? body.split(",") : []);
        text = "";
      }
    }
  });
}

/** @param {Uint8Array} bytes */
function wordsOf(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length / 2 }, (_, index) => view.getInt16(index * 2));
}

/** @param {number[]} words */
function bytesOf(words) {
  return Uint8Array.from(words.flatMap((word) => [word >> 8, word]));
}

/** @type {(port: Port) => Link<Thermo>} */
function link(port) {
  /** @type {((fields: string[]) => void) | undefined} */
  let waiting;
  onFrames(port, (text, fields) => {
    port.note(new TextEncoder().encode(text), fields.length > 0, () => text);
    waiting?.(fields);
  });

  /**
   * Sends one request. `accept` is given the words of each reply that echoes it, and says whether they answer it.
   * There is no timer here: at the deadline the gateway fails the request, and aborts `signal`.
   * @type {(fields: Fields, how: { signal: Request["signal"], accept: (words: number[]) => boolean }) => Done}
   */
  function ask([station, verb, at, ...rest], { signal, accept }) {
    return new Promise((resolve) => {
      /** @param {Awaited<Done>} [failure] */
      const end = (failure) => {
        waiting = undefined;
        signal.removeEventListener("abort", giveUp);
        resolve(failure);
      };
      const giveUp = () => end({ kind: "timeout", reason: "no reply" });
      signal.addEventListener("abort", giveUp);
      waiting = ([from, answer, where, ...words]) => {
        if (from !== `!${station}` || where !== String(at)) return;
        if (answer === "E") end({ kind: "refused", reason: `the controller refused T${at}` });
        else if (answer === verb && words.every((word) => /^-?\d+$/.test(word)) && accept(words.map(Number))) end();
      };
      const failure = send(port, [`?${station}`, verb, at, ...rest]);
      if (failure) end(failure);
    });
  }

  return {
    numbered: false,
    echoSafe: true,
    read: ({ station }, { block, into, signal }) =>
      ask([station, "R", block.offset / 2, block.length / 2], {
        signal,
        accept(words) {
          if (words.length * 2 !== into.length) return false;
          into.set(bytesOf(words));
          return true;
        },
      }),
    write: ({ station }, { point, bytes, signal }) =>
      ask([station, "W", point.offset / 2, ...wordsOf(bytes)], {
        signal,
        accept: (words) => words.join() === wordsOf(bytes).join(),
      }),
    probe: ({ station }, { signal }) => ask([station, "R", 0, 1], { signal, accept: () => true }),
  };
}

/** @type {(wire: Wire, devices: () => readonly SimulatedDevice<Thermo>[]) => void} */
function simulate(wire, devices) {
  onFrames(wire, (_text, [to, verb, at, ...rest]) => {
    const device = devices().find(({ options }) => to === `?${options.station}`);
    if (!device) return;
    const place = { area: "T", offset: Number(at) * 2 };
    const given = rest.map(Number);
    const bytes = verb === "R"
      ? device.memory.read({ ...place, length: given[0] * 2 })
      : device.memory.write(place, bytesOf(given)) && bytesOf(given);
    const from = `!${device.options.station}`;
    send(wire, bytes ? [from, verb, at, ...wordsOf(bytes)] : [from, "E", at]);
  });
}

/** @type {PolledDriver<Thermo>} */
export default {
  api: 1,
  name: "thermo",
  framings: ["serial", "tcp"],
  options: { station: { kind: "integer", min: 1, max: 99, default: 1, help: "The controller's station number" } },
  stationOption: "station",
  parseOptions: (values) => ({ station: Number(values.station) }),
  locate(address) {
    const word = Number(/^T(\d\d?)$/i.exec(address)?.[1] ?? NaN);
    if (Number.isNaN(word)) return { problem: `"${address}" is not a thermo address (try T0 to T${WORDS - 1})` };
    const readOnly = word < FIRST_SETTING ? `it is a measurement (settings start at T${FIRST_SETTING})` : undefined;
    return { area: "T", offset: word * 2, type: "int16", readOnly };
  },
  addressOf: (point) => `T${point.offset / 2}`,
  limits: () => ({
    maxBytes: MOST_WORDS * 2,
    maxWriteBytes: MOST_WORDS * 2,
    alignBytes: 2,
    sizeBytes: WORDS * 2,
    cellBytes: 2,
    byteOrder: "high-first",
    wordOrder: "high-first",
    overheadChars: 26,
    charsPerByte: 3.5,
  }),
  link,
  simulate,
};
