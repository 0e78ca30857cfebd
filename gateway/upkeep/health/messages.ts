import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("health", {
  en: {
    frozen: "Twinline was frozen for {seconds} s, and read and judged nothing meanwhile: {cause}",
    stopped: "its process got no time to run (check for a stop signal, a paused virtual machine, or too little memory)",
    busy: "one long task held it up (look in the log for what it was doing)",
    suspended: "the machine was suspended (turn off its sleep mode)",
    exhausted:
      "Twinline is at its limit of open files and connections, {limit}, so lines, storage and pages may fail to open (raise LimitNOFILE or ulimit -n)",
    filesAgain: "files and connections can be opened again",
    onNode: "{node}: {cause}",
    unusable: "History goes on without {count} of its files or folders: {cause}",
    seeLog: "see that node's log",
  },
  ko: {
    frozen: "Twinline이 {seconds}초 동안 멈춰 읽기와 경보 판정을 하지 못함: {cause}",
    stopped: "프로세스가 실행되지 못함 (정지 신호, 가상 머신 일시 정지, 메모리 부족 확인)",
    busy: "오래 걸리는 작업 하나에 묶여 있었음 (로그에서 당시 작업 확인)",
    suspended: "컴퓨터가 절전 상태였음 (절전 모드를 끌 것)",
    exhausted:
      "열린 파일 및 연결 수가 한도({limit})에 도달하여 회선, 저장소, 화면을 열지 못할 수 있음 (LimitNOFILE 또는 ulimit -n 값을 높일 것)",
    filesAgain: "파일과 연결을 다시 열 수 있음",
    onNode: "{node}: {cause}",
    unusable: "이력 파일 또는 폴더 {count}개를 빼고 기록을 계속함: {cause}",
    seeLog: "해당 노드의 로그 확인",
  },
});
