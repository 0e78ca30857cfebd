import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { noBrowser, press, sees } from "../support/browser.ts";
import { testUnless } from "../support/skip.ts";
import { waitFor } from "../support/wait.ts";
import { modbusDevice, startWatchedPlant } from "../support/watched_plant.ts";
import { centreOf, dragMouse, dragTouch } from "./pointers.ts";

const STATIONS = ["ps1", "ps2", "ps3", "ps4", "ps5", "ps6"];
const pump = (number) => ({
  [`pump${number}`]: {
    address: `input:${number}`,
    states: { 0: "정지", 1: "운전", 2: "트립" },
    alarm: { states: [2], priority: "critical" },
  },
  [`pump${number}_run`]: { address: `coil:${number}`, writable: true },
});
const TEMPLATE = {
  tags: {
    level: { address: "input:0", scale: 0.01, unit: "m", range: [0, 5], description: "수위", alarm: { high: "top" } },
    top: { address: "holding:0", scale: 0.01, unit: "m", writable: true, max: 5, description: "고수위 설정" },
    ...pump(1),
    ...pump(2),
  },
  derived: { hours: { running: "pump1_run" } },
};

testUnless(noBrowser, "a water works is drawn and run in Korean on a touch panel", async (t) => {
  const devices = {};
  for (const name of STATIONS) {
    devices[name] = { ...await modbusDevice(), template: "station", description: `${name.at(-1)}호 가압장` };
  }
  await using watched = await startWatchedPlant({ templates: { station: TEMPLATE }, devices });
  const { page, plant, go, gateway } = watched;
  for (const [at, name] of STATIONS.entries()) plant.set(`${name}.top`, 4.5), plant.set(`${name}.level`, 1 + at / 2);
  const step = async (name, run) => assert.ok(await t.step(name, run), name);
  const sheet = page.locator(".sheet");
  const dialog = page.getByRole("dialog").last();
  const at = (x, y) => centreOf(sheet, [x / 1200, y / 660]);
  const offer = (name) => page.locator(".offers").getByRole("button", { name });
  const field = (label) => page.getByLabel(label, { exact: true });
  const symbol = (tag) => sheet.locator(`.symbol[data-tag="${tag}"]:not(.is-pipe)`);
  const stored = async (name) =>
    gateway.api(`/api/pictures/${(await gateway.api("/api/pictures")).find((one) => one.name === name).id}`);
  async function create(name) {
    await press(page, "새 화면");
    await dialog.getByLabel("이름", { exact: true }).fill(name);
    await press(dialog, "만들기");
    await offer("펌프").waitFor();
  }
  async function save() {
    await press(page, "저장");
    await page.getByRole("link", { name: "편집" }).waitFor();
  }

  await step("an engineer draws a tank and a pump on a blank sheet", async () => {
    await press(page, "한국어");
    await go("pictures");
    await create("가압장");
    await dragTouch(page, [[await centreOf(offer("탱크")), await at(200, 300)]]);
    await dragTouch(page, [[await at(270, 400), await at(290, 440)]]);
    await field("조작 창의 값·설정값 1").fill("ps1.top");
    await press(page, "항목 추가");
    await dragMouse(page, [await centreOf(offer("펌프")), await at(500, 200)]);
    await field("태그").fill("ps1.pump1");
    await field("표시 이름").fill("pump1");
    await field("기동·정지 태그").fill("ps1.pump1_run");
    await field("조작 창의 값·설정값 1").fill("derived.ps1.hours");
    await press(page, "항목 추가");
    await offer("글자").tap();
    await field("표시 이름").fill("{description}");
    await dragMouse(page, [await at(600, 330), await at(150, 40)]);
    await press(page, "항목 추가");
    await press(page, "값");
    await page.getByRole("searchbox").fill("ps1.level");
    await waitFor(async () => await offer(/./).count() === 1);
    await dragMouse(page, [await centreOf(offer("ps1.level")), await at(200, 300)]);
    await sees(symbol("ps1.level"), "1.00 m");
  });

  await step("copies the pump, aligns the two, lays a pipe, and undoes a slip", async () => {
    await symbol("ps1.pump1").tap();
    await page.keyboard.press("Control+c");
    await press(page, "붙여넣기");
    await dragMouse(page, [await at(520, 220), await at(570, 400)]);
    await field("찾을 내용").fill("pump1");
    await field("바꿀 내용").fill("pump2");
    await press(page, "바꾸기");
    await dragMouse(page, [await at(400, 100), await at(700, 500)]);
    await press(page, "왼쪽");
    await page.keyboard.press("Delete");
    await symbol("ps1.pump2").waitFor({ state: "detached" });
    await page.keyboard.press("Control+z");
    await press(page, "심볼");
    await offer("배관").tap();
    for (const point of [[290, 400], [400, 400], [700, 200]]) await page.touchscreen.tap(...await at(...point));
    await press(page, "배관 완료");
    await field("흐름 표시 태그 (선택)").fill("ps1.pump1");
  });

  await step("uses it for six devices", async () => {
    await press(page, "적용 설비·시작 화면…");
    await press(dialog, "station 전체");
    await press(dialog, "닫기");
    await save();
    const { items, stations } = await stored("가압장");
    const units = ([x, y]) => [Math.round(x * 1200), Math.round(y * 660)].join();
    const placeOf = ({ x, y, w, h, points }) => (points ?? [[x, y], [w, h]]).map(units).join(" ");
    assert.deepEqual(stations, STATIONS);
    assert.deepEqual(items.map((item) => [item.kind, item.start ?? item.tag ?? item.label, placeOf(item)]), [
      ["pipe", "ps1.pump1", "290,400 700,400 700,200"],
      ["tank", "ps1.level", "210,320 160,240"],
      ["pump", "ps1.pump1_run", "500,200 60,60"],
      ["text", "{description}", "150,40 200,30"],
      ["pump", "ps1.pump2_run", "500,400 60,60"],
    ]);
    for (const [index, name] of STATIONS.entries()) {
      await press(page, name);
      await sees(symbol(`${name}.level`), `${(1 + index / 2).toFixed(2)} m`);
      await sees(sheet, `${index + 1}호 가압장`);
    }
  });

  await step("an operator starts one station's pump from its faceplate, and no other", async () => {
    await press(page, "ps4");
    await symbol("ps4.pump2").tap();
    await press(dialog, "기동");
    await sees(dialog, "4호 가압장 (ps4) · pump2에 “기동” 명령을 보내시겠습니까?");
    assert.equal(plant.get("ps4.pump2_run"), false);
    await press(dialog, "기동");
    await sees(dialog, "장치가 정상 응답했습니다");
    assert.deepEqual(STATIONS.map((name) => plant.device(name).writeCount), [0, 0, 0, 1, 0, 0]);
    assert.deepEqual([plant.get("ps4.pump1_run"), plant.get("ps4.pump2_run")], [false, true]);
    plant.set("ps4.pump2", 1);
    await sees(dialog, /^운전$/);
    await press(dialog, "닫기");
    await press(dialog, "닫기");
    await symbol("ps4.pump2").and(page.locator(".active")).waitFor();
  });

  await step("a set point is typed on the number pad, and moves its alarm's limit", async () => {
    await symbol("ps4.level").tap();
    await press(dialog, "ps4.top 값 쓰기");
    for (const key of ["2", ".", "9", "한 글자 지우기", "2", "다음", "쓰기"]) {
      await dialog.getByRole("button", { name: key, exact: true }).tap();
    }
    await waitFor(() => plant.get("ps4.top") === 2.2);
    await press(dialog, "닫기");
    await sees(dialog, "수위 상한 도달 (기준 2.2 m)");
    await press(dialog, "닫기");
    await sees(symbol("ps4.level"), /^경보$/);
  });

  await step("a tripped pump and a lost station never look as if they ran", async () => {
    plant.set("ps4.pump2", 2);
    await sees(symbol("ps4.pump2").and(page.locator(".idle.critical")), /^트립$/);
    plant.set("ps4.pump1", 1);
    await sheet.locator(".is-pipe.active").waitFor({ state: "attached" });
    await plant.line("ps4").unplug();
    await sees(symbol("ps4.pump1"), /^갱신 중단$/);
    assert.equal(await sheet.locator(".active, .level").count(), 0);
    await plant.line("ps4").plug();
  });

  await step("the start page has links that carry each station's worst alarm", async () => {
    await create("전체 계통");
    for (const [index, station] of ["ps3", "ps4"].entries()) {
      await dragMouse(page, [await centreOf(offer("화면 이동")), await at(200 + 300 * index, 100)]);
      await page.getByLabel("이동할 화면").selectOption("가압장");
      await page.locator(".side").getByLabel(/^설비/).selectOption(station);
      await press(page, "항목 추가");
    }
    await press(page, "적용 설비·시작 화면…");
    await dialog.getByLabel("시작 화면으로 사용").check();
    await press(dialog, "닫기");
    await save();
    await page.goto(gateway.url);
    await sheet.locator(".is-link.critical").waitFor();
    assert.equal(await sheet.locator(".is-link.unacknowledged").count(), 1);
    await sheet.locator(".is-link.unacknowledged").tap();
    await sees(sheet, "4호 가압장");
  });

  await step("the picture follows a rename of the station that it was drawn for", async () => {
    const { version: base } = await gateway.api("/api/editor");
    await gateway.api("/api/editor/apply", { body: { base, renames: [{ from: "ps1", to: "north" }] } });
    await press(page, "north");
    await symbol("north.pump1").tap();
    await dialog.locator('[data-tag="derived.north.hours"] .value').waitFor();
    await press(dialog, "닫기");
    await press(page, "ps2");
    await sees(symbol("ps2.level"), "1.50 m");
  });

  await step("it is exported, and imported under another name", async () => {
    await page.getByRole("link", { name: "편집" }).click();
    const [download] = await Promise.all([page.waitForEvent("download"), press(page, "내보내기")]);
    const buffer = await readFile(await download.path());
    await press(page, "닫기");
    await press(page, "새 화면");
    await dialog.getByLabel("이름", { exact: true }).fill("사본");
    await dialog.locator("[type=file]").setInputFiles({
      name: download.suggestedFilename(),
      mimeType: "application/json",
      buffer,
    });
    await press(dialog, "만들기");
    await offer("펌프").waitFor();
    assert.deepEqual((await stored("사본")).items, (await stored("가압장")).items);
  });

  await step("a set of pens is saved, states have a lane, and Back undoes a zoom", async () => {
    await go("trend?tags=ps4.level,ps4.pump2&span=300000");
    await page.locator('[data-lane="ps4.pump2"] [title="트립"]').first().waitFor({ state: "attached" });
    await press(page, "저장…");
    await dialog.getByLabel("이름").fill("4호");
    await press(dialog, "저장");
    await press(page, "확대");
    await press(page, "확대");
    await page.goBack();
    await page.waitForURL(/span=150000/);
    await press(page, "뒤로");
    await page.waitForURL(/span=300000/);
    await go("trend");
    await page.getByLabel("저장한 펜 세트").selectOption("4호");
    await page.waitForURL(/tags=ps4.level%2Cps4.pump2&span=300000/);
  });

  await step("a report loses its last tag for good, and is saved with a schedule", async () => {
    await go("reports?by=day&tags=ps2.level");
    await press(page, "태그 선택");
    await dialog.getByRole("checkbox", { checked: true }).click();
    await sees(page, "보고할 태그가 없습니다");
    assert.equal(await dialog.getByRole("checkbox", { checked: true }).count(), 0);
    await dialog.getByRole("checkbox", { name: "ps3.level" }).check();
    await press(dialog, "지침");
    await press(dialog, "닫기");
    await sees(page.locator(".report"), "종료 지침");
    await press(page, "저장…");
    await dialog.getByLabel("이름").fill("월보");
    await dialog.getByLabel("자동 작성").check();
    await press(dialog, "저장");
    await press(page, "직전 기간 보고서 지금 보내기");
    await sees(page, /^완료$/);
    const { folder, reports: [{ covers, readings, language }] } = await gateway.api("/api/saved-reports");
    assert.deepEqual([covers, readings, language, [...Deno.readDirSync(folder)].length], [
      "month",
      ["ps3.level"],
      "ko",
      1,
    ]);
  });
});
