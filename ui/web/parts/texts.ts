import { defineTexts } from "../core/language.ts";

export const partTexts = defineTexts({
  en: {
    quality: { good: "Good", stale: "Stale", bad: "Bad" },
    notLive: "Not live",
    outcome: { done: "Done", refused: "Refused", not_sent: "Not sent", unknown: "Outcome unknown" },
    meaning: {
      done: "The device confirmed it.",
      refused: "Nothing was changed.",
      not_sent: "It did not leave the gateway, and nothing was changed.",
      unknown: "It may or may not have happened, and will not be sent again. Check the device before you repeat it.",
    },
    sending: "Sending…",
    cancel: "Cancel",
    close: "Close",
    previous: "Previous",
    next: "Next",
    newest: "Newest",
    older: "Older",
    needsFeed: "Nothing can be sent while the feed is lost.",
    padKeys: { "⌫": "Backspace", C: "Clear", "±": "Change the sign" } as Record<string, string>,
  },
  ko: {
    quality: { good: "정상", stale: "갱신 중단", bad: "불량" },
    notLive: "실시간 아님",
    outcome: { done: "완료", refused: "거부됨", not_sent: "전송 안 됨", unknown: "결과 불명" },
    meaning: {
      done: "장치가 정상 응답했습니다.",
      refused: "변경된 내용이 없습니다.",
      not_sent: "게이트웨이에서 전송되지 않아 변경된 내용이 없습니다.",
      unknown: "실행 여부를 알 수 없으며 자동으로 재전송하지 않습니다. 다시 실행하기 전에 장치 상태를 확인하십시오.",
    },
    sending: "전송 중…",
    cancel: "취소",
    close: "닫기",
    previous: "이전",
    next: "다음",
    newest: "최신 기록",
    older: "이전 기록",
    needsFeed: "실시간 연결이 끊긴 동안에는 전송할 수 없습니다.",
    padKeys: { "⌫": "한 글자 지우기", C: "모두 지우기", "±": "부호 바꾸기" },
  },
});
