import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { AS_ADMIN, runGateway, scratchFolder } from "../support/twinline.ts";

const SITE = "# The bakery\nsite: bakery\ndevices: {} # none yet\n";

function framed(body) {
  const check = [...body].reduce((xor, char) => xor ^ char.charCodeAt(0), 0);
  return `\x02${body}${check.toString(16).toUpperCase().padStart(2, "0")}\r`;
}

/** Station 7 of the tutorial's thermometer, with none of Twinline's code. It answers byte by byte. */
async function playThermometer(temperatures) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on("error", () => {}));
    let heard = "";
    socket.setEncoding("latin1").on("data", async (text) => {
      if (!(heard += text).endsWith("\r")) return;
      const [request, body, channel, count] = /^.(07RD(\d\d)(\d))..\r$/.exec(heard) ?? [];
      heard = "";
      if (!request || request !== framed(body)) return;
      for (const char of framed(`07${temperatures.slice(channel - 1, channel - 1 + Number(count)).join("")}`)) {
        socket.write(char, "latin1");
        await sleep(1);
      }
    });
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  return {
    line: `serial+tcp://127.0.0.1:${server.address().port}`,
    connections: () => sockets.size,
    [Symbol.dispose]: () => (server.close(), sockets.forEach((socket) => socket.destroy())),
  };
}

/** Adds fields to a frame, each a kind and what to type or choose under its labels. */
async function addFields(frame, fields) {
  for (const [kind, settings] of fields) {
    await press(frame.getByRole("group", { name: "Add a field" }), kind);
    const row = frame.getByRole("listitem").last();
    for (const [name, value] of Object.entries(settings)) {
      await row.getByRole("textbox", { name, exact: true }).fill(value);
    }
  }
}

async function findCheck(frame) {
  await frame.getByText("Find the check").click();
  await frame.getByLabel("Three or more").fill(
    "<STX>01RD01224<CR>\n<STX>01+023.5-004.007<CR>\n<STX>07RD03123<CR>\n<STX>07+118.208<CR>",
  );
  await press(frame, "Find");
  await sees(frame, "xor, hex text · from byte 2, before the last byte");
  await press(frame, "Use");
}

testUnless(
  noBrowser,
  "an engineer builds an ASCII protocol on the page, and gets live values with no restart",
  async () => {
    const temperatures = ["+023.5", "-004.0", "+118.2", "+000.0"];
    using device = await playThermometer(temperatures);
    using folder = scratchFolder();
    await using gateway = await runGateway(folder.write("site.yaml", SITE));
    await using browser = await startBrowser();
    const page = await browser.open(`${gateway.url}/#/builder`, {
      extraHTTPHeaders: AS_ADMIN,
    });
    const input = (name) => page.getByLabel(name, { exact: true }).last();

    await page.getByText("Text, with decimal numbers").click();
    await input("Protocol name").fill("tm4");
    await input("Name").fill("temp");
    await input("Name").press("Tab");
    await input("First address").fill("1");
    await input("Values").fill("4");
    await sees(page, "temp:1");

    await press(page, "2 Frames");
    const [request, reply] = ["Request", "Reply"].map((name) => page.getByRole("region", { name, exact: true }));
    const head = [["Constant", { Bytes: "<STX>" }], ["Station", { Size: "2" }]];
    const tail = ["Constant", { Bytes: "<CR>" }];
    await addFields(request, [...head, ["Constant", { Bytes: "RD" }], ["Size", { Size: "1" }], ["Address", {
      Size: "2",
    }], tail]);
    await press(request.getByRole("listitem").nth(4), "Move up");
    await sees(request.locator(".bytes"), "Address");
    await page.waitForFunction(() =>
      [...document.querySelectorAll(".frame-head .byte b")].map((byte) => byte.textContent).join(" ") ===
        "02 30 31 52 44 30 31 31 0D"
    );
    await addFields(reply, [...head, ["Data", { Size: "6" }], tail]);
    await sees(page, "The protocol is complete");
    await request.getByLabel("Paste a request").fill("<STX>01RD01224<CR>");
    await sees(request, "Byte 9: 32 (2) stands where the field constant has 0D");
    await findCheck(request);
    await findCheck(reply);
    await sees(request, "station 1: read 2 values from temp:1");
    await reply.getByLabel("Paste its reply").fill("<STX>01+023.5-004.007<CR>");
    await sees(reply, "temp:2 = -4");
    await press(reply, "Keep as an example");

    await page.getByLabel("Add…").selectOption("Error");
    const error = page.getByRole("region", { name: "Error reply" });
    await addFields(error, [["Constant", { Bytes: "E" }], ["Status", { Size: "1" }]]);
    for (const index of [4, 3, 5, 4]) await press(error.getByRole("listitem").nth(index), "Move up");
    await press(page, "Read");
    await reply.getByLabel("Paste its reply").fill("<STX>01E276<CR>");
    await sees(reply, "It fits an error reply");

    await press(page, "3 Try");
    await input("Station").fill("7");
    await input("Address").fill("temp:3");
    await press(page, "Read from the simulator");
    await sees(page, "temp:3 = 1");
    await input("Line").fill(device.line);
    await press(page, "Read on this line");
    await sees(page, "temp:3 = 118.2");

    await press(page, "4 Scan list");
    await press(page, "Add a station");
    await input("Device name").fill("oven");
    await input("Size").fill("4");
    await input("Period").fill("100ms");
    await input("Address").fill("temp:2");
    await press(page, "Save and poll");
    await sees(page, "this runs past the end of temp");
    await input("Address").fill("temp:1");
    await press(page, "Save and poll");
    await sees(page.getByRole("table"), "23.5");
    temperatures[0] = "+024.6";
    await sees(page.getByRole("table"), "24.6");
    assert.equal((await gateway.tag("oven.temp.1")).value, -4);
    assert.match(
      readFileSync(`${folder.path}/site.yaml`, "utf8"),
      /^# The bakery\n[^]*# none yet\n[^]*protocols\/tm4\.yaml/,
    );
    assert.match(
      readFileSync(`${folder.path}/protocols/tm4.yaml`, "utf8"),
      /^examples:\n {2}- request: <STX>01RD01224<CR>/m,
    );

    // The site now owns the line, so a trial goes through its one connection.
    await press(page, "3 Try");
    await press(page, "Read on this line");
    await sees(page, "temp:3 = 118.2");
    assert.equal(device.connections(), 2);
  },
);
