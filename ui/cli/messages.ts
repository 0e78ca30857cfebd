import { defineMessages } from "../../messages/catalogue.ts";

export const say = defineMessages("cli", {
  en: {
    controlSocketDied: "the control socket failed, and is opened again: {cause}",
    noControlSocket: "commands on this machine cannot reach the gateway while it runs: {cause}",
    upgradesOff: "upgrades are off until the next start: {cause}",
    running: "Twinline {version} runs {path}, with its data in {folder}",
    stopping: "stopping",
    stopped: "stopped",
    notApplied: "the site file could not be applied: {cause}",
    applied: "applied {path}",
    errorIgnored: "an unexpected error was ignored: {cause}",
    startingAgain: "starting version {version} again, as process {pid}",
    simulatedLine: "{url}: {count} {count|device|devices}",
    found: "found {count} {count|device|devices}",
    foundAnyStation: "found {count} {count|device|devices}, which answers to any station number",
  },
  ko: {
    controlSocketDied: "제어 소켓에 오류가 발생하여 다시 엶: {cause}",
    noControlSocket: "실행 중에는 이 컴퓨터의 명령이 게이트웨이에 접근할 수 없음: {cause}",
    upgradesOff: "다음 시작 때까지 업그레이드 불가: {cause}",
    running: "Twinline {version} 실행 중: 사이트 파일 {path}, 데이터 폴더 {folder}",
    stopping: "종료 중",
    stopped: "종료됨",
    notApplied: "사이트 파일을 적용하지 못함: {cause}",
    applied: "{path} 적용 완료",
    errorIgnored: "예상하지 못한 오류를 무시함: {cause}",
    startingAgain: "{version} 버전을 프로세스 {pid}번으로 다시 시작함",
    simulatedLine: "{url}: 장치 {count}대",
    found: "장치 {count}대 발견",
    foundAnyStation: "장치 {count}대 발견 (모든 국번에 응답함)",
  },
});
