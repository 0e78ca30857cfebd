/** The columns of a tag list, and the other words that people head and fill them with. */

import { ALARM_FIELDS } from "../alarms/read_alarm.ts";
import type { Field } from "../formats/config/fields.ts";
import { columnOf, squeezed, wordsOf } from "../formats/sheets/titles.ts";
import { TAG_FIELDS } from "./read_tag.ts";

export const ALARM_PREFIX = "alarm_";

const { alarm: _, ...PLAIN_FIELDS } = TAG_FIELDS;

/** A tag's keys, with those of its alarm laid flat. */
export const COLUMN_FIELDS: Record<string, Field<unknown>> = {
  ...PLAIN_FIELDS,
  ...Object.fromEntries(Object.entries(ALARM_FIELDS).map(([key, field]) => [ALARM_PREFIX + key, field])),
};

export const COLUMNS: readonly string[] = ["device", "name", ...Object.keys(COLUMN_FIELDS)];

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
  unit: "units engunits 단위",
  description: "desc 설명 설명문 내용",
  group: "그룹",
  scan: "scanrate 주기 스캔 스캔주기 수집주기",
  writable: "write rw r/w read/write 읽기/쓰기 access 쓰기 쓰기허용 쓰기가능",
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
  alarm_priority: "priority 우선순위 경보등급 알람등급",
  alarm_message: "message 경보메시지 알람메시지 경보문구",
}, COLUMNS);

const YES_OR_NO = { true: "o ○ 예 사용 가능 허용", false: "x × 아니오 아니요 미사용 불가" };

/** The types are those of IEC 61131-3. */
const VALUES: Record<string, Map<string, string>> = {
  type: wordsOf({
    bool: "bit boolean 비트",
    int16: "int short",
    uint16: "uint word 워드",
    int32: "dint",
    uint32: "udint dword 더블워드",
    float32: "real float 실수",
    float64: "lreal double",
    string: "문자열",
  }),
  writable: wordsOf({
    true: `${YES_OR_NO.true} rw r/w read/write 읽기/쓰기`,
    false: `${YES_OR_NO.false} r ro readonly 읽기`,
  }),
  history: wordsOf(YES_OR_NO),
};

/** The column that each title stands for. One that is not known keeps its own words. */
export function columnsOf(titles: string[]): string[] {
  const names = titles.map((title) => columnOf(title, TITLES));
  // LS Electric's tools call an address a device.
  return names.map((name) => name !== "디바이스" ? name : names.includes("address") ? "device" : "address");
}

/** A cell's text as the site file spells it. */
export function spelling(column: string, text: string): string {
  return VALUES[column]?.get(squeezed(text)) ?? text;
}
