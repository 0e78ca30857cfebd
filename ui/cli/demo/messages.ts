import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("demo", {
  en: {
    siteFile: "the demo's site file is {path}; it and the history are removed when the demo ends",
    cutOff: "{cabinet} is cut off from the broker for one minute in {minutes}; its trend then fills in",
    siteFiles: "the demo's site files are in {folder}; they and the history are removed when the demo ends",
    publishes: "the demo publishes to twinline/demo/# at {url}",
    noLine: "the demo has no such line (GET this path for the list)",
    ending: "the demo is ending",
    badAction: '"action" must be cut, damage or repair',
  },
  ko: {
    siteFile: "데모의 사이트 파일은 {path}이며, 데모가 끝나면 이력과 함께 삭제됨",
    cutOff: "{cabinet} 캐비닛은 {minutes}분마다 1분씩 브로커 연결이 끊기며, 그 뒤 트렌드가 채워짐",
    siteFiles: "데모의 사이트 파일은 {folder}에 있으며, 데모가 끝나면 이력과 함께 삭제됨",
    publishes: "데모가 {url}의 twinline/demo/# 토픽으로 발행함",
    noLine: "데모에 없는 회선 (목록은 이 경로를 GET으로 조회)",
    ending: "데모 종료 중",
    badAction: '"action" 값은 cut, damage, repair 중 하나여야 함',
  },
});
