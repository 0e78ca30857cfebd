import { defineMessages } from "../../messages/catalogue.ts";

export const say = defineMessages("os", {
  en: {
    noSerial: "serial ports work on Linux only (use serial+tcp:// and a device server)",
    at: "{name}: {cause}",
  },
  ko: {
    noSerial: "시리얼 포트는 Linux에서만 동작함 (serial+tcp://와 디바이스 서버 사용)",
    at: "{name}: {cause}",
  },
});
