import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("simulation", {
  en: {
    noPort: "there is no such port",
    refused: "connection refused",
    hungUp: "the port hung up",
    dialledAgain: "the unit dialled in again",
    noSimulator: "{driver} has no simulator",
    notPlayed: "{device} is not played: {cause}",
    simulatorFailed: "a simulator on {line} failed: {cause}",
    noSuchAddress: "this machine has no such address (try 127.0.0.1 in the device's line)",
    stillDialling: "still dialling {endpoint}: {cause}",
    noPty: "cannot make a port at {path}: {cause} (try a path under /tmp in the device's line)",
    wrongSpeed: "{path}: a request came at {asked} baud, and the devices run at {own}",
  },
  ko: {
    noPort: "포트 없음",
    refused: "연결 거부됨",
    hungUp: "포트 연결 끊김",
    dialledAgain: "장치가 재접속함",
    noSimulator: "{driver} 드라이버에 시뮬레이터가 없음",
    notPlayed: "{device} 장치는 시뮬레이션하지 않음: {cause}",
    simulatorFailed: "{line} 회선의 시뮬레이터 오류: {cause}",
    noSuchAddress: "이 컴퓨터에 없는 주소 (장치의 line에 127.0.0.1 사용 권장)",
    stillDialling: "{endpoint} 접속 계속 시도 중: {cause}",
    noPty: "{path} 경로에 포트를 만들 수 없음: {cause} (장치의 line에 /tmp 아래 경로 사용)",
    wrongSpeed: "{path}: 요청은 {asked} bps인데 장치는 {own} bps로 동작함",
  },
});
