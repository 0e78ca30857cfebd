import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("reports", {
  en: {
    hour: "hour",
    shift: "shift",
    day: "day",
    noTag: 'there is no tag "{tag}", and no history of one in that time',
    noShifts: "the site has no shifts (add shifts to its site file)",
    backwards: "from must not be later than to",
    tooManyDays: "a report by {period} covers at most {days} days (choose fewer)",
    tooManyTags: "a report has at most {limit} tags (choose fewer)",
    isString: "{tag} is a string, which has no figures (choose numbers and bits)",
  },
  ko: {
    hour: "시간",
    shift: "교대",
    day: "일",
    noTag: '"{tag}" 태그가 없고 해당 기간의 이력도 없음',
    noShifts: "교대 근무가 설정되지 않음 (사이트 파일에 shifts 추가)",
    backwards: "시작일이 종료일보다 늦음",
    tooManyDays: "{period} 단위 보고서는 최대 {days}일 (기간을 줄일 것)",
    tooManyTags: "보고서의 태그는 최대 {limit}개 (줄일 것)",
    isString: "{tag} 태그는 문자열이라 집계할 수 없음 (숫자나 비트 선택)",
  },
});
