/** The pictures of the demo's water works, in the units of a blank sheet. */
import type { Item } from "../../../gateway/control_room/pictures/picture.ts";

const [WIDTH, HEIGHT] = [1200, 660];

type Drawn = Record<string, unknown>;

/** `words` are its label in English and in Korean. */
function symbol(
  kind: Item["kind"],
  { at: [x, y, w, h], words: [label, labelKo] = [], ...rest }: Drawn & { at: number[]; words?: string[] },
): Drawn {
  return { kind, x: x! / WIDTH, y: y! / HEIGHT, w: w! / WIDTH, h: h! / HEIGHT, label, labelKo, ...rest };
}

/** Through `x y x y ...`. */
function pipe(tag: string | undefined, ...units: number[]): Drawn {
  return {
    kind: "pipe",
    tag,
    points: units.flatMap((x, at) => at % 2 === 0 ? [[x / WIDTH, units[at + 1]! / HEIGHT]] : []),
  };
}

function withIds(drawn: Drawn[]): Item[] {
  return JSON.parse(JSON.stringify(drawn.map((item, index) => ({ id: String(index), ...item }))));
}

/** Drawn for ps1. `overview` is the id of the picture to go back to. */
export function stationItems(overview: string): Item[] {
  const pump = (number: number, y: number): Drawn[] => [
    pipe(`ps1.pump${number}`, 330, 350, 330, y, 530, y, 530, 270),
    symbol("pump", {
      at: [430, y, 64, 64],
      words: [`Pump ${number}`, `${number}호 펌프`],
      tag: `ps1.pump${number}`,
      start: `ps1.pump${number}_run`,
      tags: [`ps1.pump${number}_current`, "ps1.mode", "ps1.start_level", "ps1.stop_level"],
    }),
  ];
  const [first, second] = [pump(1, 190), pump(2, 350)];
  return withIds([
    symbol("frame", { at: [1020, 365, 320, 550], words: ["The last 15 minutes", "최근 15분"] }),
    symbol("frame", { at: [430, 560, 820, 160], words: ["Plant room", "기계실"] }),
    symbol("text", { at: [330, 42, 620, 36], words: ["{description} ({device})"] }),
    symbol("link", { at: [1100, 42, 160, 46], words: ["Water works", "전체 계통"], picture: overview }),
    symbol("text", { at: [80, 98, 120, 22], words: ["From the works", "정수장에서"] }),
    pipe(undefined, 20, 120, 130, 120, 130, 170),
    pipe("ps1.dosing", 270, 350, 330, 350),
    first[0]!,
    second[0]!,
    pipe("ps1.dosing", 530, 270, 620, 270),
    pipe("ps1.dosing", 620, 270, 840, 270),
    symbol("tank", {
      at: [190, 290, 160, 240],
      words: ["Well", "흡수정"],
      tag: "ps1.level",
      tags: ["ps1.start_level", "ps1.stop_level", "ps1.high_level"],
    }),
    first[1]!,
    second[1]!,
    symbol("valve", { at: [620, 270, 48, 48], words: ["Outlet", "토출 밸브"], tag: "ps1.valve", start: "ps1.valve" }),
    symbol("text", { at: [800, 295, 100, 22], words: ["To the city", "시내 배수"] }),
    symbol("bar", { at: [720, 150, 180, 18], words: ["Flow", "유량"], tag: "ps1.flow", tags: ["ps1.meter"] }),
    symbol("bar", { at: [720, 390, 180, 18], words: ["Pressure", "압력"], tag: "ps1.pressure", normal: [2, 5.5] }),
    symbol("breaker", { at: [170, 565, 44, 44], words: ["Main breaker", "주 차단기"], tag: "ps1.breaker" }),
    symbol("fan", { at: [295, 565, 52, 52], words: ["Room fan", "환기 팬"], tag: "ps1.fan", start: "ps1.fan" }),
    symbol("motor", { at: [420, 565, 52, 52], words: ["Dosing", "염소 주입"], tag: "ps1.dosing" }),
    symbol("state", { at: [565, 565, 120, 44], words: ["Mode", "운전 모드"], tag: "ps1.mode" }),
    symbol("state", {
      at: [735, 565, 160, 44],
      words: ["Delivered today", "금일 송수량"],
      tag: "derived.ps1.delivered.day",
    }),
    ...[["level", "Level", "수위"], ["flow", "Flow", "유량"], ["pressure", "Pressure", "압력"]].map((
      [tag, ...words],
      at,
    ) =>
      symbol("trend", {
        at: [1020, 205 + 162 * at, 270, 92],
        words,
        tag: `ps1.${tag}`,
        normal: tag === "pressure" ? [2, 5.5] : undefined,
      })
    ),
  ]);
}

/** The station that fills the reservoir, and what runs it. */
export function reservoirItems(overview: string): Item[] {
  const pumps = [[1, 230], [2, 390]] as const;
  const state = (x: number, tag: string, words: string[]): Drawn =>
    symbol("state", { at: [x, 580, 170, 44], words, tag });
  return withIds([
    symbol("frame", { at: [600, 570, 1160, 140], words: ["Automatic control", "자동 제어"] }),
    symbol("text", { at: [260, 42, 480, 36], words: ["Hilltop fills the reservoir", "배수지 자동 급수"] }),
    symbol("link", { at: [1100, 42, 160, 46], words: ["Water works", "전체 계통"], picture: overview }),
    ...pumps.map(([number, y]) => pipe(`ps2.pump${number}`, 230, 390, 300, 390, 300, y, 500, y, 500, 310)),
    pipe("ps2.dosing", 500, 310, 700, 310, 700, 110, 850, 110, 850, 170),
    pipe(undefined, 1030, 390, 1170, 390),
    symbol("tank", { at: [150, 310, 160, 240], words: ["Hilltop well", "흡수정"], tag: "ps2.level" }),
    ...pumps.map(([number, y]) =>
      symbol("pump", {
        at: [400, y, 64, 64],
        words: [`Pump ${number}`, `${number}호 펌프`],
        tag: `ps2.pump${number}`,
        tags: ["ps2.remote_run", "ps2.duty", "ps2.mode"],
      })
    ),
    symbol("motor", {
      at: [620, 200, 48, 48],
      words: ["Screen wash", "스크린 세척"],
      tag: "res.washing",
      tags: ["res.wash_start"],
    }),
    symbol("tank", {
      at: [920, 300, 220, 260],
      words: ["Reservoir", "배수지"],
      tag: "res.level",
      tags: ["derived.start-level", "derived.stop-level"],
    }),
    state(200, "derived.start-level", ["Start below", "기동 수위"]),
    state(460, "derived.stop-level", ["Stop above", "정지 수위"]),
    state(720, "ps2.remote_run", ["Call for water", "급수 요구"]),
    state(980, "ps2.duty", ["Duty", "선행 펌프"]),
  ]);
}

/** `picture` is the id of the stations' picture, and `reservoir` that of the reservoir's. */
export function overviewItems(
  { picture, reservoir, places }: { picture: string; reservoir: string; places: string[] },
): Item[] {
  const card = (place: string, index: number): Drawn[] => {
    const [device, x, y] = [`ps${index + 1}`, 20 + 392 * (index % 3), 72 + 292 * Math.floor(index / 3)];
    const rows = [[1, y + 112], [2, y + 218]] as const;
    return [
      symbol("frame", { at: [x + 188, y + 140, 376, 280] }),
      ...rows.map(([number, row]) =>
        pipe(
          `${device}.pump${number}`,
          x + 120,
          y + 218,
          x + 142,
          y + 218,
          x + 142,
          row,
          x + 246,
          row,
          x + 246,
          y + 218,
        )
      ),
      pipe(`${device}.dosing`, x + 246, y + 218, x + 264, y + 218),
      symbol("link", { at: [x + 104, y + 34, 150, 44], words: [place], picture, device }),
      symbol("tank", { at: [x + 72, y + 166, 96, 140], words: ["Well", "흡수정"], tag: `${device}.level` }),
      ...rows.map(([number, row]) =>
        symbol("pump", {
          at: [x + 194, row, 42, 42],
          words: [`Pump ${number}`, `${number}호 펌프`],
          tag: `${device}.pump${number}`,
          start: `${device}.pump${number}_run`,
          tags: [`${device}.pump${number}_current`, `${device}.mode`],
        })
      ),
      symbol("state", { at: [x + 316, y + 218, 108, 40], words: ["Flow", "유량"], tag: `${device}.flow` }),
      symbol("bar", {
        at: [x + 316, y + 92, 18, 96],
        words: ["Pressure", "압력"],
        tag: `${device}.pressure`,
        normal: [2, 5.5],
      }),
    ];
  };
  return withIds([
    symbol("text", { at: [220, 36, 400, 34], words: ["Water works", "상수도 송수 계통"] }),
    ...places.flatMap(card),
    symbol("link", { at: [740, 42, 160, 44], words: ["Reservoir", "배수지"], picture: reservoir }),
    symbol("state", { at: [910, 46, 140, 36], words: ["Reservoir level", "배수지 수위"], tag: "res.level" }),
    symbol("state", { at: [1100, 46, 160, 36], words: ["To the city", "총 송수량"], tag: "derived.supply" }),
  ]);
}
