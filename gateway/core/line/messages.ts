import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("line", {
  en: { refused: "connection refused" },
  ko: { refused: "연결 거부됨" },
});
