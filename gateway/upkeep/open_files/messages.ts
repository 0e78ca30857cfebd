import { defineMessages } from "../../../messages/catalogue.ts";

export const say = defineMessages("open_files", {
  en: {
    exhausted: "The gateway is at its limit of open files and connections, {limit}, so lines, storage and " +
      "pages may fail to open (raise LimitNOFILE or ulimit -n, or close unused connections)",
    peerExhausted: "Node {node} is at its limit of open files and connections (see its log)",
    recovered: "files and connections can be opened again",
  },
  ko: {
    exhausted: "게이트웨이의 열린 파일 및 연결 수가 한도({limit})에 도달하여 회선, 저장소, 화면을 열지 못할 수 있음 " +
      "(LimitNOFILE 또는 ulimit -n 값을 높이거나 쓰지 않는 연결을 닫을 것)",
    peerExhausted: "{node} 노드의 열린 파일 및 연결 수가 한도에 도달함 (해당 노드의 로그 확인)",
    recovered: "파일과 연결을 다시 열 수 있음",
  },
});
