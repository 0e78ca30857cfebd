import assert from "node:assert/strict";
import { MAX_IMAGE_BYTES } from "../../../gateway/control_room/pictures/image.ts";
import { emptySite } from "../../../gateway/site/read_site.ts";
import { startBench } from "../test_bench.ts";

const drawing = (rest = "") => `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 40 30">${rest}</svg>`;
const UPLOAD = drawing(`<script>alert(1)</script>${"<g/>".repeat(60_000)}`);
const LEVEL = { id: "a", kind: "value", tag: "plc.level", x: 0.5, y: 0.25 };

Deno.test("a picture", async (t) => {
  await using bench = await startBench();
  const headers = { "content-type": "image/png" };
  const made = await bench.ask("POST /api/pictures?name=탱크", { body: UPLOAD, headers });
  const url = `/api/pictures/${made.body.id}`;
  const read = async () => (await bench.ask(url)).body;
  const put = async (body) => bench.ask(`PUT ${url}`, { body: { revision: (await read()).revision, ...body } });

  await t.step("is judged by its content, and is served with no markup of the upload's", async () => {
    assert.deepEqual([made.status, made.body.name, made.body.image.type], [201, "탱크", "image/svg+xml"]);
    const { body, headers } = await bench.ask(`${url}/image`);
    assert.match(body, /^<svg [^<]*><image [^<]*\/><\/svg>$/);
    assert.equal(atob(/base64,([^"]*)/.exec(body)[1]), UPLOAD);
    assert.match(headers.get("content-security-policy"), /^sandbox; default-src 'none'/);
    assert.equal((await bench.ask(`${url}/image`, { headers: { "if-none-match": headers.get("etag") } })).status, 304);
  });

  await t.step("keeps its image when the next is no image, or too large", async () => {
    const replace = `PUT ${url}/image?revision=${made.body.revision}`;
    assert.equal((await bench.ask(replace, { body: "%PDF-1.7" })).status, 415);
    assert.equal((await bench.ask(replace, { body: new Uint8Array(MAX_IMAGE_BYTES + 1) })).status, 413);
    assert.deepEqual((await read()).image, made.body.image);
  });

  await t.step("refuses an item that could not work, and says which", async () => {
    const write = { ...LEVEL, kind: "write", tag: "plc.setpoint" };
    for (
      const [item, error] of [
        [null, /kind must be one of/],
        [{ ...LEVEL, x: 2 }, /x must be a number from 0 to 1/],
        [{ ...LEVEL, label: "a\nb" }, /label must be one line/],
        [{ ...LEVEL, colour: "red" }, /unknown field "colour"/],
        [{ ...LEVEL, id: "first" }, /used twice/],
        [{ ...LEVEL, tag: "plc.none" }, /there is no tag plc.none/],
        [{ ...write, tag: "plc.level", value: 1 }, /not writable/],
        [{ ...write, value: "1,5" }, /takes a number/],
        [{ ...write, value: 101 }, /takes 0 to 100/],
        [{ ...LEVEL, kind: "command", device: "plc", command: "constructor" }, /has no command/],
      ]
    ) {
      const { status, body } = await put({ items: [{ ...LEVEL, id: "first" }, item] });
      assert.equal(status, 400);
      assert.match(body.error, /^item 2/);
      assert.match(body.error, error);
    }
    assert.equal((await put({ name: " " })).status, 400);
  });

  await t.step("takes just one of two changes that are based on one revision", async () => {
    const { revision } = await read();
    const answers = await Promise.all(
      ["one", "two"].map((name) => bench.ask(`PUT ${url}`, { body: { revision, name, items: [LEVEL] } })),
    );
    assert.deepEqual(answers.map(({ status }) => status).sort(), [200, 409]);
    assert.equal((await read()).name, answers.find(({ status }) => status === 200).body.name);
    assert.equal((await bench.ask(`DELETE ${url}?revision=${revision}`)).status, 409);
    assert.equal((await bench.ask(`PUT ${url}/image?revision=${revision}`, { body: drawing() })).status, 409);
  });

  await t.step("can still be edited once its tag has left the site, and comes back from the journal", async () => {
    assert.equal((await read()).tags[0].unit, "%");
    await bench.gateway.apply(emptySite());
    const { body: saved } = await put({ items: [{ ...LEVEL, x: 0 }] });
    await bench.gateway.pictures.restore();
    assert.deepEqual(await read(), { ...saved, items: [{ ...LEVEL, x: 0 }], tags: [], descriptions: {} });
  });

  await t.step("stays deleted", async () => {
    await bench.ask(`DELETE ${url}?revision=${(await read()).revision}`);
    await bench.gateway.pictures.restore();
    assert.deepEqual((await bench.ask("/api/pictures")).body, []);
    assert.equal((await bench.ask(`${url}/image`)).status, 404);
  });
});
