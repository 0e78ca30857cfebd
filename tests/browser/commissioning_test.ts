import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { noBrowser, press, sees, startBrowser } from "../support/browser.ts";
import { playSite } from "../support/played_site.ts";
import { testUnless } from "../support/skip.ts";
import { reads, scratchFolder, served, startTwinline } from "../support/twinline.ts";

const WORKBOOK = fileURLToPath(new URL("../support/boiler_tags.xlsx", import.meta.url));

const WORDS = {
  "en-US": {
    create: "Create user",
    name: "Name",
    driver: "Driver",
    connection: "Connection",
    path: "Path",
    port: "Serial port",
    test: "Test the connection",
    answers: "The device answers.",
    review: "Check and apply",
    apply: "Apply",
    list: "Tag list",
    good: "Good",
  },
  "ko-KR": {
    create: "사용자 등록",
    name: "이름",
    driver: "드라이버",
    connection: "연결 방식",
    path: "경로",
    port: "시리얼 포트",
    test: "연결 시험",
    answers: "장치가 응답합니다.",
    review: "검사 후 적용",
    apply: "적용",
    list: "태그 목록",
    good: "정상",
  },
};

const field = (within, label) => within.getByLabel(label, { exact: true });

async function reviewAndApply(page, words = WORDS["en-US"]) {
  await press(page, words.review);
  await press(page.getByRole("dialog"), words.apply);
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

async function commission(page, { words, tty }) {
  for (const [index, text] of ["kim", "correct horse", "correct horse"].entries()) {
    await page.locator("input").nth(index).fill(text);
  }
  await press(page, words.create);
  await field(page, words.name).fill("보일러");
  await field(page, words.driver).selectOption("modbus");
  await Promise.all([page.waitForResponse(/ports/), field(page, words.connection).selectOption("serial")]).then(
    async ([ports]) => {
      if ((await ports.json()).length > 0) await field(page, words.port).selectOption("other");
    },
  );
  await field(page, words.path).fill(tty);
  await press(page, words.test);
  await sees(page, words.answers);
  await reviewAndApply(page, words);
  await field(page, words.list).setInputFiles(WORKBOOK);
  await field(page, "담당자").selectOption("");
  await press(page, words.review);
  await sees(page, "증기 압력(주) → 증기_압력_주");
  await press(page, words.apply);
  const row = page.getByRole("row", { name: "보일러.드럼_수위" });
  await sees(row, "61.5");
  await sees(row, words.good);
}

async function editAndRestore(page, gateway) {
  const dialog = page.getByRole("dialog");
  await page.goto(`${gateway.url}/#/edit`);
  await page.getByRole("table").getByRole("link", { name: "Tags" }).click();
  await press(page, "Edit 드럼_수위");
  await field(dialog, "Name").fill("level");
  await field(dialog, "Scale").fill("1");
  await reviewAndApply(page);
  await reads(gateway, "보일러.level", 615);

  await page.getByRole("link", { name: "Text" }).click();
  const area = field(page, "site.yaml");
  const text = await area.inputValue();
  await area.fill(`${text}    scna: 2s\n`);
  await press(page, "Check and apply");
  await sees(dialog, "did you mean scan?");
  await press(dialog, "Back");
  const focused = () => area.and(page.locator(":focus")).waitFor();
  await focused();
  await press(page, `site.yaml, line ${text.split("\n").length}`);
  await focused();
  await page.keyboard.type("    scan: 2s");
  await reviewAndApply(page);
  assert.equal((await gateway.api("/api/devices"))[0].scanMs, 2000);

  await page.getByRole("link", { name: "Versions" }).click();
  await press(page.getByRole("row", { name: "boiler_tags.xlsx" }), "Restore");
  await sees(dialog, "-     scan: 2s");
  await press(dialog, "Apply");
  await reads(gateway, "보일러.드럼_수위", 61.5);
}

testUnless(
  noBrowser,
  "from an empty folder to live values from a Korean spreadsheet, in English and in Korean",
  async () => {
    await using browser = await startBrowser();
    for (const [locale, words] of Object.entries(WORDS)) {
      using folder = scratchFolder();
      const tty = `${folder.path}/tty`;
      await using plant = await playSite(
        `site: s\ndevices:\n  plc: { driver: modbus, line: "serial://${tty}", tags: { a: 40001, b: 40002, c: "coil:0" } }`,
      );
      plant.set("plc.a", 615);
      const start = () => served(startTwinline(["run", "--listen", "127.0.0.1:0"], { cwd: folder.path }));
      await using gateway = await start();
      const page = await browser.open((await gateway.prints(/http\S+setup\S+/))[0], { locale });
      await commission(page, { words, tty });
      if (locale === "en-US") await editAndRestore(page, gateway);
      else {
        await gateway.stop();
        await using again = await start();
        await reads(again, "보일러.드럼_수위", 61.5);
      }
      await page.close();
    }
  },
);
