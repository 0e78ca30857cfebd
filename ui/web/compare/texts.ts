import { defineTexts } from "../core/language.ts";

export const compareTexts = defineTexts({
  en: {
    title: "Compare",
    template: "Template",
    device: "Device",
    range: {
      device: (from: number, to: number, total: number) => `Devices ${from}–${to} of ${total}`,
      tag: (from: number, to: number, total: number) => `Tags ${from}–${to} of ${total}`,
    },
    omitted: "Not fitted",
    none: "No devices share a template",
    noneHint: "Put the tags of like devices under templates in the site file, and give each device its template.",
  },
  ko: {
    title: "장치 비교",
    template: "템플릿",
    device: "장치",
    range: {
      device: (from, to, total) => `장치 ${from}–${to} / ${total}`,
      tag: (from, to, total) => `태그 ${from}–${to} / ${total}`,
    },
    omitted: "해당 없음",
    none: "템플릿을 사용하는 장치가 없습니다",
    noneHint: "같은 종류 장치의 태그를 사이트 파일의 templates에 정의하고, 각 장치에 template을 지정하십시오.",
  },
});
