import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("devices", {
  en: {
    driverHelp: "The protocol: a built-in driver, or one from a plug-in",
    optionsHelp: "The driver's own settings",
    deviceHelp: "What the device is",
    unitHelp: "Shown beside the value",
    tagHelp: "What the tag is",
    groupHelp: "A heading to find the tag under",
    historyHelp: "Keep the tag's history",
    deadbandHelp: "Keep a change in the history only once it is this large",
    reserved: 'the name "{name}" is reserved for the gateway\'s own tags (try {name}1)',
    decimalsHelp: "The decimal places that the pages show; the value is not rounded",
    rangeHelp: "The span of a trend, a tank or a bar, such as 0..5; with `raw`, the values at its two ends",
    statesHelp: "A name for each value, such as 0=Stopped; 1=Running",
  },
  ko: {
    driverHelp: "프로토콜: 내장 드라이버 또는 플러그인의 드라이버",
    optionsHelp: "드라이버 고유 설정",
    deviceHelp: "장치 설명",
    unitHelp: "값 옆에 표시되는 단위",
    tagHelp: "태그 설명",
    groupHelp: "태그를 묶어 찾을 그룹 이름",
    historyHelp: "태그 이력 저장",
    deadbandHelp: "이 크기 이상 변할 때만 이력에 저장",
    reserved: '"{name}" 이름은 게이트웨이 자체 태그용으로 예약됨 (예: {name}1)',
    decimalsHelp: "화면에 표시할 소수 자릿수. 값 자체는 반올림하지 않음",
    rangeHelp: "트렌드, 탱크, 막대의 표시 범위 (예: 0..5). `raw`와 함께 쓰면 그 양 끝에서의 값",
    statesHelp: "값마다 붙일 이름 (예: 0=정지; 1=운전)",
  },
});
