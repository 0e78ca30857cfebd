import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("linux", {
  en: {
    portInUse: "the port is in use by another program, or by another line under another name",
    noPort: "there is no such port (check the path, and that the adapter is plugged in)",
    portForbidden: "permission denied (add this user to the group dialout)",
    notAPort: "this is not a serial port (look in /dev/serial/by-id)",
    hungUp: "the port hung up (the adapter may be unplugged)",
    portFull: "the port takes no more bytes",
    noRs485: "{path} has no RS-485 mode, so its adapter must switch direction by itself (USB adapters do)",
    wrongSpeed: "the port cannot run at {asked} baud (it offers {offered})",
    at: "{name}: {cause}",
    needsPath: "needs the port's full path, after three slashes (try {example})",
  },
  ko: {
    portInUse: "다른 프로그램이나 회선이 포트를 사용 중",
    noPort: "포트 없음 (경로와 변환기 연결 확인)",
    portForbidden: "권한 없음 (계정을 dialout 그룹에 추가)",
    notAPort: "시리얼 포트가 아님 (/dev/serial/by-id 확인)",
    hungUp: "포트 연결 끊김 (변환기 분리 가능성)",
    portFull: "포트가 더 이상 데이터를 받지 않음",
    noRs485: "{path} 포트에 RS-485 모드가 없어 변환기가 송수신 방향을 스스로 전환해야 함 (USB 변환기는 자동 전환)",
    wrongSpeed: "포트가 {asked} bps를 지원하지 않음 (가능한 속도 {offered})",
    at: "{name}: {cause}",
    needsPath: "슬래시 세 개 뒤에 포트의 전체 경로가 필요함 (예: {example})",
  },
});
