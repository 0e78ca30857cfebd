import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("saved", {
  en: {
    tooMany: "at most {limit} can be saved (delete one first)",
    tooLike: '"{name}" is too like "{other}", which is saved already (choose another name)',
  },
  ko: {
    tooMany: "최대 {limit}개까지 저장할 수 있음 (먼저 하나를 삭제)",
    tooLike: '"{name}" 이름이 이미 저장된 "{other}" 이름과 너무 비슷함 (다른 이름을 쓸 것)',
  },
});
