import { defineMessages } from "../../messages/catalogue.ts";

export const say = defineMessages("base", {
  en: {
    diskSilent: "the disk did not answer within {seconds} s for {path} (check the disk)",
    didYouMean: "did you mean {word}?",
    tryOneOf: "try {words}",
    noneAllowed: "none is allowed here",
  },
  ko: {
    diskSilent: "디스크가 {seconds}초 안에 응답하지 않음: {path} (디스크 점검)",
    didYouMean: "{word} 아닌지 확인",
    tryOneOf: "사용 가능: {words}",
    noneAllowed: "여기에는 쓸 수 있는 값이 없음",
  },
});
