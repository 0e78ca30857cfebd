import { defineMessages } from "../../messages/catalogue.ts";

export const say = defineMessages("journal", {
  en: {
    damaged: "{path} is damaged: {cause}",
    badEntry: "an entry of the journal is damaged",
    badRows: "rows that do not read are skipped ({rows}), and the rest is kept",
    badRowsSent: "rows from the other node or from a backup do not read, and are skipped ({rows})",
    badPages: "a part of the file does not read, and is skipped until the next start, which salvages the file",
    badIndex: "an index does not match its table",
    badSchema: "its list of tables is not as it was written",
    badHeader: "its header is not as it was written",
    fileGone: "the file is gone",
    latestEntriesLost: "its latest entries are missing; users, tokens and the read-only switch came from their copy",
    salvaged: "{cause}. Saved: {entries} entries, {values} values and {files} files. {loss}. The old file is {keptAs}",
    noLoss: "No loss was found",
    loss: "Lost: at least {rows} rows; unreadable pages: {pages}",
    lostButProtection:
      "{cause}. Users, tokens, maintenance and the read-only switch came from their copy. All else is lost, such as totals and relay counts",
    lostWithProtection:
      "{cause}. All of it is lost, with the users and tokens. The site is read-only, since the switch's position is not known",
    noRoomToSalvage: "{cause}. There is no room to salvage it, so nothing can be stored (free some space)",
    copyDamaged: "{path} is damaged, and is written again from the journal",
    copyNotWritten:
      "cannot write {path}: {cause}; until it is written, the journal has the only copy of the users (check the disk)",
  },
  ko: {
    damaged: "{path} 파일이 손상됨: {cause}",
    badEntry: "저널 항목이 손상됨",
    badRows: "읽을 수 없는 행 {rows}개를 건너뛰고 나머지는 유지함",
    badRowsSent: "상대 노드 또는 백업에서 온 행 {rows}개를 읽을 수 없어 건너뜀",
    badPages: "파일 일부를 읽을 수 없어 건너뜀. 다음 시작 때 파일을 복구함",
    badIndex: "인덱스가 테이블과 일치하지 않음",
    badSchema: "테이블 목록이 기록한 내용과 다름",
    badHeader: "헤더가 기록한 내용과 다름",
    fileGone: "파일이 없어짐",
    latestEntriesLost: "최근 항목이 유실됨. 사용자, 토큰, 읽기 전용 설정은 사본에서 가져옴",
    salvaged: "{cause}. 복구: 항목 {entries}개, 값 {values}개, 파일 {files}개. {loss}. 이전 파일은 {keptAs}",
    noLoss: "확인된 유실 없음",
    loss: "유실: 행 {rows}개 이상, 읽을 수 없는 페이지 {pages}개",
    lostButProtection:
      "{cause}. 사용자, 토큰, 스캔 제외, 읽기 전용 설정은 사본에서 가져옴. 적산값과 릴레이 동작 횟수 등 나머지는 유실됨",
    lostWithProtection: "{cause}. 사용자와 토큰을 포함해 모두 유실됨. 읽기 전용 설정을 알 수 없어 쓰기를 차단함",
    noRoomToSalvage: "{cause}. 복구할 공간이 없어 아무것도 저장할 수 없음 (공간을 확보할 것)",
    copyDamaged: "{path} 파일이 손상되어 저널에서 다시 기록함",
    copyNotWritten: "{path} 파일을 기록할 수 없음: {cause}. 기록될 때까지 사용자 정보는 저널에만 있음 (디스크 확인)",
  },
});
