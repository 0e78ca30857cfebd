import type { Scene } from "./scene.ts";

/** A device whose tags come from a Korean spreadsheet, to export, change and import again. */
export const softener: Scene = {
  site: (places) => ({
    devices: {
      softener: {
        driver: "modbus",
        description: "Water softener, with its tags from a spreadsheet",
        line: places.tcp(),
        tags_file: "softener.csv",
      },
    },
  }),
  files: {
    "softener.csv": `연수기 태그 목록

번호,태그명,주소,자료형,배율,단위,설명
1,원수_유량,40001,WORD,0.1,m³/h,원수 유량
2,입구_압력,40002,WORD,0.01,bar,입구 압력
3,경도,40003,WORD,0.01,mg/L,처리수 경도
4,재생_중,00001,BIT,,,재생 운전 중
`,
  },
};
