import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("maintenance", {
  en: {
    readOnlyBySwitch: "the site is read-only (an admin can allow writes)",
    readOnlyByDamage:
      "the site is read-only, since damage has lost the position of its switch (an admin can allow writes)",
    readOnlyByFile: "the site is read-only (see read_only in the site file)",
    device: "device",
    line: "line",
    noTarget: 'there is no {kind} "{name}"',
    badReason: "the reason must be 1 to {limit} characters long",
    badEnd: "the end time must be in the future, and within {days} days",
    inScan: 'the {kind} "{name}" is not out of scan',
    fileSaysReadOnly: "the site file says read_only: true (remove it there)",
    notJournalled: "not in the journal, so lost at a restart: {kind} {key}: {cause}",
    outOfScan: "out of scan: {reason}",
  },
  ko: {
    readOnlyBySwitch: "사이트가 읽기 전용임 (관리자가 쓰기를 허용할 수 있음)",
    readOnlyByDamage: "저널 손상으로 읽기 전용 설정을 알 수 없어 쓰기를 차단함 (관리자가 쓰기를 허용할 수 있음)",
    readOnlyByFile: "사이트가 읽기 전용임 (사이트 파일의 read_only 확인)",
    device: "장치",
    line: "회선",
    noTarget: '"{name}" {kind} 없음',
    badReason: "사유는 1~{limit}자여야 함",
    badEnd: "재개 시각은 지금부터 {days}일 이내여야 함",
    inScan: '"{name}" {kind}: 스캔 제외 상태가 아님',
    fileSaysReadOnly: "사이트 파일에 read_only: true가 설정됨 (파일에서 삭제할 것)",
    notJournalled: "저널에 기록하지 못해 재시작 시 유실됨: {kind} {key}: {cause}",
    outOfScan: "스캔 제외: {reason}",
  },
});
