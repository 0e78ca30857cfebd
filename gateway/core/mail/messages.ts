import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("mail", {
  en: {
    noPassword: "the mail password is missing (set {variable} in the gateway's environment)",
    addressesRefused: "the mail server refused {addresses}",
    mailTimeout: "the mail server did not finish within {time}",
  },
  ko: {
    noPassword: "메일 비밀번호가 없음 (게이트웨이의 환경 변수 {variable} 설정)",
    addressesRefused: "메일 서버가 거부한 주소: {addresses}",
    mailTimeout: "메일 서버가 {time} 안에 처리를 마치지 않음",
  },
});
