import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("plugin", {
  en: {
    notLoaded: "the plug-in {path} did not load: {cause}",
    nameTaken: "there is already a driver named {name}",
    tooSlow: "it took more than {seconds} s",
    noDriver: "its default export is not a driver",
    otherApi: "it has api: {api}, and this version of Twinline takes api: 1",
    noName: "its driver has no legal name",
    noFramings: "its driver lists no framings",
    noOptions: "its driver has no options (give {})",
    noFunction: "its driver has no function {name}",
    noPoint: "locate() gave neither a point nor a problem",
    unusablePoint: "locate() gave no usable {key}",
    noReason: "the plug-in gave no reason",
  },
  ko: {
    notLoaded: "플러그인 {path} 불러오기 실패: {cause}",
    nameTaken: "{name} 드라이버가 이미 있음",
    tooSlow: "{seconds}초 넘게 걸림",
    noDriver: "default export가 드라이버가 아님",
    otherApi: "플러그인은 api: {api}, 이 버전의 Twinline은 api: 1만 지원",
    noName: "드라이버에 올바른 이름이 없음",
    noFramings: "드라이버에 framings 목록이 없음",
    noOptions: "드라이버에 options가 없음 (빈 객체 {} 지정)",
    noFunction: "드라이버에 {name} 함수가 없음",
    noPoint: "locate() 결과가 point도 problem도 아님",
    unusablePoint: "locate() 결과의 {key} 값을 쓸 수 없음",
    noReason: "플러그인이 원인을 알리지 않음",
  },
});
