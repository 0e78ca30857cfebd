import { defineMessages } from "../messages/catalogue.ts";

export const say = defineMessages("gateway", {
  en: {
    noWorkingDevice: "there is no device {device} with a working driver",
  },
  ko: {
    noWorkingDevice: "드라이버가 정상인 {device} 장치가 없음",
  },
});
