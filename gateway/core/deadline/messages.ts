import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("deadline", {
  en: {
    tooOld: "it could not be sent within {time} of its arrival (give it again, if still wanted)",
    expired: "it expired before it could be sent (give it again, if still wanted)",
    abandoned: "its sender hung up before it could be sent",
    frozen: "the gateway stood still for {time}, so this may be an old order (give it again, if still wanted)",
  },
  ko: {
    tooOld: "접수 후 {time} 안에 전송하지 못함 (필요하면 다시 지시할 것)",
    expired: "전송하기 전에 유효 시간이 지남 (필요하면 다시 지시할 것)",
    abandoned: "전송하기 전에 요청한 쪽의 연결이 끊김",
    frozen: "게이트웨이가 {time} 동안 멈춰 있어 오래된 지시일 수 있음 (필요하면 다시 지시할 것)",
  },
});
