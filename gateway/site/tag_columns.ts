/** The columns of a tag list, and the other words that people head and fill them with. */

import { ALARM_FIELDS } from "../alarms/read_alarm.ts";
import type { Field } from "../formats/config/fields.ts";
import { columnOf, squeezed, wordsOf } from "../formats/sheets/titles.ts";
import type { Export } from "./exports/export.ts";
import { KEPWARE } from "./exports/kepware.ts";
import { SCALING_COLUMNS } from "./exports/scaling_columns.ts";
import { XG5000 } from "./exports/xg5000.ts";
import { TAG_FIELDS } from "./read_tag.ts";

export const ALARM_PREFIX = "alarm_";

const { alarm: _, ...PLAIN_FIELDS } = TAG_FIELDS;

/** A tag's keys, with those of its alarm laid flat. */
export const COLUMN_FIELDS: Record<string, Field<unknown>> = {
  ...PLAIN_FIELDS,
  ...Object.fromEntries(Object.entries(ALARM_FIELDS).map(([key, field]) => [ALARM_PREFIX + key, field])),
};

/** Those that are written. */
export const COLUMNS: readonly string[] = ["device", "name", ...Object.keys(COLUMN_FIELDS)];
/** Those that are read. */
export const KNOWN_COLUMNS: readonly string[] = [...COLUMNS, ...Object.keys(SCALING_COLUMNS)];

const EXPORTS = [KEPWARE, XG5000];

const TITLES = wordsOf({
  device: "devicename plc 장치 장치명 장치이름 장비 장비명 기기 기기명",
  name: "tag tagname symbol variable 이름 태그 태그명 태그이름 변수 변수명 명칭",
  address: "addr plcaddress 주소 어드레스 번지 plc주소 메모리주소 디바이스주소",
  type: "datatype 형식 타입 자료형 데이터형 데이터형식 데이터타입",
  length: "길이",
  count: "개수",
  word_order: "워드순서",
  byte_order: "바이트순서",
  scale: "factor scalefactor multiplier gain 배율 스케일 계수",
  offset: "오프셋 옵셋",
  encoding: "인코딩",
  raw: "rawrange 원시범위 입력범위",
  range: "span engrange 범위 측정범위 표시범위",
  valid: "validrange 유효범위",
  no_value: "값없음",
  bits: "비트범위",
  decimals: "소수자릿수 소수점",
  states: "상태 상태이름",
  raw_low: "rawmin 원시하한",
  raw_high: "rawmax 원시상한",
  scaled_low: "englow engmin eumin rangelow 범위하한",
  scaled_high: "enghigh engmax eumax rangehigh 범위상한",
  unit: "units engunits engineeringunits 단위",
  description: "desc 설명 설명문 내용",
  group: "그룹",
  scan: "scanrate 주기 스캔 스캔주기 수집주기",
  writable: "write rw r/w read/write 읽기/쓰기 access clientaccess 쓰기 쓰기허용 쓰기가능",
  pulse: "펄스 펄스폭",
  min: "minimum 최소 최소값 최솟값",
  max: "maximum 최대 최대값 최댓값",
  history: "이력 이력저장",
  deadband: "불감대 데드밴드",
  alarm_high_high:
    "hh hihi highhigh highhighlimit highhighalarm 상상한 상상한값 상상한경보 상상한알람 경보상상한 알람상상한",
  alarm_high: "h hi high highlimit highalarm 상한 상한값 상한경보 상한알람 경보상한 알람상한",
  alarm_low: "l lo low lowlimit lowalarm 하한 하한값 하한경보 하한알람 경보하한 알람하한",
  alarm_low_low: "ll lolo lowlow lowlowlimit lowlowalarm 하하한 하하한값 하하한경보 하하한알람 경보하하한 알람하하한",
  alarm_state: "경보상태 알람상태",
  alarm_states: "경보상태값",
  alarm_suppress_when: "suppresswhen 억제조건 경보억제조건",
  alarm_priority: "priority 우선순위 경보등급 알람등급",
  alarm_message: "message 경보메시지 알람메시지 경보문구",
}, KNOWN_COLUMNS);

const MAY_BE_ADDRESS = /^%?[a-z]{0,8}:?\d[\w:./]*$/i;
const IS_ADDRESS = /^(%[a-z]{2}\d|[a-z]{0,8}(\d*[:/]\d|\d{3}))[\w:./]*$/i;

const YES_OR_NO = { true: "o ○ 예 사용 가능 허용", false: "x × 아니오 아니요 미사용 불가" };

/** The types are those of IEC 61131-3, and Kepware's. */
const VALUES: Record<string, Map<string, string>> = {
  type: wordsOf({
    bool: "bit boolean 비트",
    int16: "int short",
    uint16: "uint word 워드",
    int32: "dint long",
    uint32: "udint dword 더블워드",
    int64: "lint llong",
    uint64: "ulint lword qword",
    bcd16: "bcd",
    bcd32: "lbcd",
    float32: "real float 실수",
    float64: "lreal double",
    string: "문자열",
  }),
  writable: wordsOf({
    true: `${YES_OR_NO.true} rw r/w read/write 읽기/쓰기`,
    false: `${YES_OR_NO.false} r ro readonly 읽기`,
  }),
  history: wordsOf(YES_OR_NO),
  clamp: wordsOf(YES_OR_NO),
  square_root: wordsOf(YES_OR_NO),
};

/** The tool that saved a list with this header, if it is a known one. */
export function exportOf(titles: string[]): Export | undefined {
  const words = titles.map(squeezed);
  return EXPORTS.find((each) => each.fits(words));
}

/** Whether a row with this many known titles is a tag, in a list that has no header. */
export function isTagRow(cells: string[], known: number): boolean {
  return known < 2 && cells.some((cell) => (known === 0 ? MAY_BE_ADDRESS : IS_ADDRESS).test(cell));
}

/** The column that each title stands for. One that is not known keeps its own words. */
export function columnsOf(titles: string[]): string[] {
  const own = exportOf(titles)?.columns(titles.map(squeezed));
  const names = titles.map((title) => own?.get(squeezed(title)) ?? columnOf(title, TITLES));
  // LS Electric's tools call an address a device.
  return names.map((name) => name !== "디바이스" ? name : names.includes("address") ? "device" : "address");
}

/** A cell's text as the site file spells it. */
export function spelling(column: string, text: string): string {
  return VALUES[column]?.get(squeezed(text)) ?? text;
}
