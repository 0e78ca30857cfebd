import { defineMessages } from "../../messages/catalogue.ts";

export const say = defineMessages("os", {
  en: {
    noSerial: "serial ports work on Linux only (use serial+tcp:// and a device server)",
    at: "{name}: {cause}",
    outputNotRead: "{name} is closed or not read, so its lines are being lost (check the program that reads it)",
    outputLost: "{count} {count|line|lines} of {name} could not be written",
  },
  ko: {
    noSerial: "시리얼 포트는 Linux에서만 동작함 (serial+tcp://와 디바이스 서버 사용)",
    at: "{name}: {cause}",
    outputNotRead: "{name} 출력이 닫혔거나 읽히지 않아 유실되는 중 (출력을 읽는 프로그램 확인)",
    outputLost: "{name} 출력 {count}줄 유실",
  },
});
