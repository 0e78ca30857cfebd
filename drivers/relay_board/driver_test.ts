import assert from "node:assert/strict";
import { bytesOf } from "../../tests/support/skip.ts";
import { hexBytes } from "../hex.ts";
import { Loopback, optionsOf } from "../loopback.ts";
import { DeviceMemory } from "../memory.ts";
import { COUNTS, MAPS } from "./addresses.ts";
import { relayBoardDriver } from "./driver.ts";

/** A bus of boards, each of whose maps ends in its own ID. The link's gap passes at once; other timers on `wait`. */
function busOf(...optionsList) {
  const boards = optionsList.map((values) => {
    const memory = new DeviceMemory();
    memory.view(MAPS)[9] = values.id;
    return { options: optionsOf(relayBoardDriver, values), memory, powered: true };
  });
  const loop = new Loopback({
    ...relayBoardDriver,
    simulate: (wire) => relayBoardDriver.simulate(wire, () => boards.filter(({ powered }) => powered)),
    link: (port, first) => {
      const after = (ms, run) => ms < 10 ? (queueMicrotask(run), () => {}) : port.after(ms, run);
      return relayBoardDriver.link({ ...port, after }, first);
    },
  }, { options: optionsList[0] });
  const read = async ({ options }, block = MAPS) => {
    const into = new Uint8Array(block.length);
    return await loop.link.read(options, { ...loop.request, block, into }) ?? into;
  };
  const command = ({ options }, name, args) => loop.link.command(options, { ...loop.request, name, args });
  /** The failure of a request that gets no answer. */
  const unanswered = (result) => (loop.wait(), result);
  return { boards, loop, read, command, unanswered };
}

const behind = (via, count) => Array.from({ length: count }, (_, i) => ({ id: i + 1, via }));

Deno.test("the status query is 02 01 00 FD, and the reply's maps are the image", async () => {
  const { boards: [board], loop, read } = busOf({ id: 2 });
  board.memory.write(MAPS, bytesOf("1040 1040 0000 FFEF 0001"));
  assert.equal(hexBytes(await read(board)), "10 40 10 40 00 00 FF EF 00 01");
  assert.deepEqual(loop.requests.map(hexBytes), ["02 01 00 FD"]);
  assert.deepEqual(loop.replies.map(hexBytes), ["02 81 0A 10 40 10 40 00 00 FF EF 00 01 E4"]);
  assert.deepEqual(loop.trace, ["> board 2: status", "< board 2: status"]);
});

for (
  const [via, frames] of [[undefined, ["02 03 01 09 F1", "02 02 00 FC"]], [9, ["09 03 02 02 09 E7", "09 02 01 02 F2"]]]
) {
  const how = via ? "through a master" : "directly";

  Deno.test(`a reset ${how} zeroes one count and clears one replaced bit`, async () => {
    const { boards: [board], loop, read, command } = busOf({ id: 2, via });
    board.memory.view(MAPS).fill(0xff);
    board.memory.view(COUNTS).fill(0xff);
    assert.equal(await command(board, "reset", { relay: 9 }), undefined);
    assert.deepEqual(await read(board, COUNTS), new Uint8Array(64).fill(0xff).fill(0, 32, 36));
    assert.deepEqual(loop.requests.map(hexBytes), frames);
    await command(board, "reset", { relay: "1" });
    assert.equal(hexBytes(await read(board)), "FF FF FF FF FF FF FF FF FE FE");
  });

  Deno.test(`a reset ${how} that is lost times out, is not sent again, and shows in the next read`, async () => {
    const { boards: [board], loop, read, command, unanswered } = busOf({ id: 2, via });
    loop.joined = false;
    assert.equal((await unanswered(command(board, "reset", { relay: 2 }))).kind, "timeout");
    assert.equal(loop.requests.length, 1);
    loop.joined = true;
    assert.equal((await read(board))[9], 0b10);
  });
}

Deno.test("a command with a wrong name or number, and any write, sends nothing", async () => {
  const { boards: [board, far], loop, command } = busOf({ id: 2 }, { id: 3, via: 9 });
  for (const relay of [0, 17, 1.5, -1, true, "x", undefined]) {
    assert.match((await command(board, "reset", { relay })).reason.en, /needs relay, a number from 1 to 16/);
  }
  assert.match((await command(board, "set_id", { id: 128 })).reason.en, /1 to 127/);
  assert.match((await command(board, "constructor", {})).reason.en, /try reset/);
  assert.match((await command(far, "set_id", { id: 4 })).reason.en, /remove via/);
  assert.deepEqual(Object.keys(relayBoardDriver.commands(far.options)), ["reset"]);
  assert.equal((await loop.write("relay1.drive", [1])).kind, "refused");
  assert.deepEqual(loop.requests, []);
});

Deno.test("a spare takes a board's ID only once that board has stopped answering", async () => {
  const { boards: [old, spare], read, command, unanswered } = busOf({ id: 2 }, { id: 127 });
  await read(old);
  assert.match((await command(spare, "set_id", { id: 2 })).reason.en, /another board .* ID 2/);
  old.powered = false;
  await unanswered(read(old));
  assert.equal(await command(spare, "set_id", { id: 2 }), undefined);
  assert.equal((await read(old))[9], 127);
  assert.equal((await unanswered(read(spare))).kind, "timeout");
});

Deno.test("function codes are settable, and a board refuses one that it lacks", async () => {
  const { boards: [board], loop, read } = busOf({ id: 2, status_code: 0x21 });
  assert.equal((await read(board))[9], 2);
  const failure = await read({ options: optionsOf(relayBoardDriver, { id: 2 }) });
  assert.deepEqual([failure.kind, hexBytes(loop.replies[1])], ["refused", "82 81 01 01 FB"]);
  assert.match(failure.reason.en, /does not know this function.*refusal 01/);
});

Deno.test("a simulated board refuses bad data and changes nothing", () => {
  const { boards: [board], loop } = busOf({ id: 2 });
  board.memory.onWrite = () => assert.fail("written");
  for (const query of ["02 03 01 11 E9", "02 03 00 FB", "02 04 01 80 79", "02 01 01 00 FC"]) {
    loop.toDevice(bytesOf(query));
  }
  assert.deepEqual(loop.replies.map((reply) => [reply[0], reply[3]]), Array(4).fill([0x82, 2]));
});

Deno.test("a round of 32 boards behind a master takes two queries", async () => {
  const { boards, loop, read } = busOf(...behind(100, 32));
  for (let round = 0; round < 3; round++) {
    loop.trace.length = 0;
    for (const board of boards) assert.equal((await read(board))[9], board.options.id);
  }
  assert.deepEqual(loop.trace, [
    "> board 100: cabinet status from 0",
    "< board 100: cabinet status of 23 boards",
    "> board 100: cabinet status from 23",
    "< board 100: cabinet status of 9 boards",
  ]);
});

Deno.test("a master's record is not used twice, nor when old, nor after a reset", async () => {
  const { boards: [first, second], loop, read, command } = busOf(...behind(9, 2));
  const spoilers = [() => read(second), () => loop.wait(), () => command(second, "reset", { relay: 16 })];
  for (const [i, spoil] of spoilers.entries()) {
    await read(first);
    await spoil();
    second.memory.view(MAPS)[0] = i + 1;
    assert.equal((await read(second))[0], i + 1);
  }
});

Deno.test("a board that is silent behind a master times out alone and at once, and comes back", async () => {
  const { boards, read } = busOf(...behind(9, 3));
  const round = async () => {
    const results = [];
    for (const board of boards) results.push(await read(board));
    return results;
  };
  await round();
  boards[1].powered = false;
  const [first, second, third] = await round();
  assert.deepEqual([first[9], second.kind, second.relayed, third[9]], [1, "timeout", true, 3]);
  assert.match(second.reason.en, /master board 9 gets no answer from board 2/);
  assert.equal((await read(boards[1], COUNTS)).relayed, true);
  boards[1].powered = true;
  assert.equal((await read(boards[1], COUNTS)).length, 64);
  assert.equal((await round())[1][9], 2);
});

Deno.test("a board is followed when the master's list shifts, and one that is not listed times out", async () => {
  const { boards, loop, read } = busOf(...behind(100, 46));
  boards[0].powered = false;
  assert.equal((await read(boards[23]))[9], 24);
  boards[0].powered = true;
  assert.equal((await read(boards[23]))[9], 24);
  const stranger = { options: optionsOf(relayBoardDriver, { id: 77, via: 100 }) };
  loop.requests.length = 0;
  assert.match((await read(stranger)).reason.en, /does not list board 77/);
  assert.deepEqual(loop.requests.map((frame) => frame[3]), [0, 23, 46]);
  const another = { options: optionsOf(relayBoardDriver, { id: 78, via: 100 }) };
  assert.equal((await read(another, COUNTS)).kind, "timeout");
});

Deno.test("masters share a line, have relays of their own, and take their boards with them", async () => {
  const { boards: [master, near, far], read, unanswered } = busOf({ id: 8 }, { id: 1, via: 8 }, { id: 1, via: 9 });
  far.memory.view(MAPS)[9] = 99;
  assert.deepEqual([(await read(master))[9], (await read(near))[9], (await read(far))[9]], [8, 1, 99]);
  const misled = await read({ options: optionsOf(relayBoardDriver, { id: 9 }) });
  assert.equal(misled.kind, "refused");
  master.powered = false;
  assert.equal((await unanswered(read(near))).kind, "timeout");
  assert.equal((await read(far))[9], 99);
});
