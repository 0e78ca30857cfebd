import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("guard", {
  en: {
    signIn: "sign in, or send a valid token as Authorization: Bearer TOKEN",
    needsRole: "this needs the role {least}, and {name} has the role {role}",
    viewer: "viewer",
    operator: "operator",
    engineer: "engineer",
    admin: "admin",
    crossSite: "a page of another site may not change anything here",
    fingerprint: "web: the certificate {file} has the SHA-256 fingerprint {fingerprint}",
    certificateExpired: "web: the certificate expired on {date}",
    badCertificate: "cannot use {cert} and {key} for HTTPS (both must be PEM files): {cause}",
  },
  ko: {
    signIn: "로그인하거나 유효한 토큰을 Authorization: Bearer TOKEN 형식으로 보낼 것",
    needsRole: "{least} 권한 필요 ({name} 사용자의 권한: {role})",
    viewer: "조회자",
    operator: "운전원",
    engineer: "엔지니어",
    admin: "관리자",
    crossSite: "다른 웹 사이트의 페이지에서는 변경할 수 없음",
    fingerprint: "웹: {file} 인증서의 SHA-256 지문: {fingerprint}",
    certificateExpired: "웹: 인증서 만료됨 (만료일: {date})",
    badCertificate: "{cert}, {key} 파일을 HTTPS에 사용할 수 없음 (둘 다 PEM 파일이어야 함): {cause}",
  },
});
