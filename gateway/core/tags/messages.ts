import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("tags", {
  en: {
    notRead: "not read yet",
    sourceStale: "{tag} is stale: {cause}",
    sourceBad: "{tag} is bad: {cause}",
  },
  ko: {
    notRead: "아직 읽지 않음",
    sourceStale: "{tag} 갱신 중단: {cause}",
    sourceBad: "{tag} 불량: {cause}",
  },
});
