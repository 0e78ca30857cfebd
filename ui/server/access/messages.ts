import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("guard", {
  en: {
    signIn: "sign in, or send a valid token as Authorization: Bearer TOKEN",
    needsRole: "this needs the role {least}, and {name} has the role {role}",
    crossSite: "a page of another site may not change anything here",
  },
  ko: {
    signIn: "로그인하거나 유효한 토큰을 Authorization: Bearer TOKEN 형식으로 보낼 것",
    needsRole: "{least} 권한 필요 ({name} 사용자의 권한: {role})",
    crossSite: "다른 웹 사이트의 페이지에서는 변경할 수 없음",
  },
});
