import assert from "node:assert/strict";
import { playSite } from "../support/played_site.ts";
import { freePort } from "../support/site_of.ts";
import { lacks, testUnless } from "../support/skip.ts";
import { AS_ADMIN, reads, runGateway, scratchFolder, startProcess } from "../support/twinline.ts";
import { waitFor } from "../support/wait.ts";

testUnless(
  lacks("mbpoll"),
  "mbpoll reads and writes a DF1 tag through the gateway, and sees the PLC fail",
  async () => {
    using folder = scratchFolder();
    const port = await freePort();
    const line = `serial+tcp://127.0.0.1:${await freePort()}`;
    const tags = { level: { address: "N7:0", scale: 0.1, unit: "%" }, setpoint: { address: "F8:1", writable: true } };
    const plc = { driver: "df1", options: { model: "slc" }, line, scan: "100ms", tags };
    await using plant = await playSite({ devices: { plc } });
    plant.set("plc.level", 52.3);
    folder.write("tags.csv", "name,address,modbus\ncount,N7:1,40101\nhidden,N7:2,none\n");
    const modbus_server = { listen: `127.0.0.1:${port}`, clients: "127.0.0.1", writes: true };
    const siteWith = (tags) =>
      folder.write("site.yaml", { devices: { plc: { ...plc, tags, tags_file: "tags.csv" } }, modbus_server });
    async function mbpoll(flags, ...values) {
      const running = startProcess([
        "mbpoll",
        "-1",
        "-o",
        "10",
        "-p",
        `${port}`,
        ...flags.split(" "),
        "127.0.0.1",
        ...values,
      ]);
      await running.exited;
      return running.stdout + running.stderr;
    }
    {
      await using gateway = await runGateway(siteWith(tags));
      await reads(gateway, "plc.level", 52.3);
      assert.match(await mbpoll("-r 1"), /\[1\]:\s+523\n/);
      assert.match(await mbpoll("-r 2 -t 4:float -B", "42.5"), /Written 1 references/);
      await reads(gateway, "plc.setpoint", 42.5);
      assert.equal((await gateway.api("/api/journal?kind=write"))[0].user, "modbus 127.0.0.1");
    }
    await using gateway = await runGateway(siteWith({ added: "N7:3", ...tags }));
    await reads(gateway, "plc.setpoint", 42.5);
    assert.match(await mbpoll("-r 2 -t 4:float -B"), /\[2\]:\s+42\.5\n/);
    const csv = await (await fetch(`${gateway.url}/api/modbus-server/map?format=csv`, { headers: AS_ADMIN })).text();
    assert.deepEqual(csv.trim().split("\r\n").filter((row) => !row.startsWith("plc.status.")), [
      "name,table,address,reference,size,type,word_order,scale,offset,unit,access,description",
      "plc.level,holding,0,400001,1,int16,,0.1,0,%,read,",
      "plc.setpoint,holding,1,400002,2,float32,high-first,1,0,,read/write,",
      "plc.added,holding,19,400020,1,int16,,1,0,,read,",
      "plc.count,holding,100,400101,1,int16,,1,0,,read,",
    ]);
    await plant.line("plc").unplug();
    await waitFor(async () => /Target device failed to respond/.test(await mbpoll("-r 1")));
  },
);
