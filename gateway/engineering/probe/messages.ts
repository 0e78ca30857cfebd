import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("probe", {
  en: {
    badLine: "{url} {cause}",
    notStations: '"{text}" is not a list of stations (try 1-8,17)',
    trying: "trying {url}",
    answers: "a {driver} device answers at {url}; looking for more",
    echoes: "the adapter echoes",
    over: "the question is over",
  },
  ko: {
    badLine: "{url}: {cause}",
    notStations: '"{text}": 국번 목록이 아님 (예: 1-8,17)',
    trying: "{url} 시도 중",
    answers: "{url}에서 {driver} 장치가 응답함. 계속 찾는 중",
    echoes: "변환기 에코",
    over: "질의가 끝남",
  },
});
