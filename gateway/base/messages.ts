import { defineMessages } from "../../messages/catalogue.ts";

export const say = defineMessages("base", {
  en: {
    didYouMean: "did you mean {word}?",
    tryOneOf: "try {words}",
    noneAllowed: "none is allowed here",
  },
  ko: {
    didYouMean: "{word} 아닌지 확인",
    tryOneOf: "사용 가능: {words}",
    noneAllowed: "여기에는 쓸 수 있는 값이 없음",
  },
});
