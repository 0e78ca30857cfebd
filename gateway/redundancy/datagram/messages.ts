import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("datagram", {
  en: {
    noSuchAddress: "this machine has no such address",
  },
  ko: {
    noSuchAddress: "이 컴퓨터에 없는 주소",
  },
});
