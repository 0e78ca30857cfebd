import { defineTexts } from "../core/language.ts";

export const shellTexts = defineTexts({
  en: {
    role: { single: "Single node", starting: "Starting", active: "Active", standby: "Standby" },
    feed: { connecting: "Connecting", live: "Live", lost: "Feed lost" },
    lost: (time: string) => `No contact with the gateway since ${time}. Nothing on this page is current. Reconnecting…`,
    menu: "Pages",
    groups: { system: "System", engineering: "Engineering", admin: "Admin" },
    notAllowed: "Your role does not allow this page",
    notAllowedHint: "Sign in as another user, or ask an admin.",
    noPage: "There is no such page",
    noPageHint: "Choose a page from the menu above.",
    pageFailed: "This page failed. Choose another from the menu, or reload.",
  },
  ko: {
    role: { single: "단독 운전", starting: "기동 중", active: "운전", standby: "대기" },
    feed: { connecting: "연결 중", live: "실시간", lost: "연결 끊김" },
    lost: (time) => `${time} 이후 게이트웨이와 연결이 끊겼습니다. 화면의 값은 현재 값이 아닙니다. 재연결 중…`,
    menu: "화면",
    groups: { system: "시스템", engineering: "엔지니어링", admin: "관리" },
    notAllowed: "이 화면을 볼 권한이 없습니다",
    notAllowedHint: "다른 사용자로 로그인하거나 관리자에게 문의하십시오.",
    noPage: "없는 화면입니다",
    noPageHint: "위 메뉴에서 화면을 선택하십시오.",
    pageFailed: "화면을 표시하지 못했습니다. 다른 화면을 선택하거나 새로 고치십시오.",
  },
});
