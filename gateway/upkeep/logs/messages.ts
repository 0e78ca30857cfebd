import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("logs", {
  en: {
    sectionHelp: "The log files",
    daysHelp: "How many days' logs are kept; 30 by default",
    maxSizeHelp: "The oldest go early beyond this; 50MB by default",
    fromMemory: "only the latest lines are shown, from memory: {cause}",
    linesLost: "{count} lines of the log were lost",
  },
  ko: {
    sectionHelp: "로그 파일",
    daysHelp: "로그 보관 일수. 기본값 30",
    maxSizeHelp: "이 크기를 넘으면 오래된 로그부터 삭제. 기본값 50MB",
    fromMemory: "메모리에 남은 최근 로그만 표시함: {cause}",
    linesLost: "로그 {count}줄 유실",
  },
});
