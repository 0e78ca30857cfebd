import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("sparkplug", {
  en: {
    compressedTwice: "the payload is compressed twice",
    badCompression: "the compressed payload is damaged, or over {limit} MiB",
    longNumber: "a number is longer than 64 bits",
    shortField: "a field is cut short",
    wrongField: "a field is of the wrong kind",
  },
  ko: {
    compressedTwice: "페이로드가 이중으로 압축됨",
    badCompression: "압축된 페이로드가 손상되었거나 {limit} MiB를 넘음",
    longNumber: "숫자가 64비트보다 김",
    shortField: "필드가 잘림",
    wrongField: "필드의 종류가 맞지 않음",
  },
});
