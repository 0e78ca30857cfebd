import type { Condition } from "../../alarms/api.ts";
import type { RingFault } from "./api.ts";

/** The part that is at fault: `ring.pump-house`, `ring.pump-house.a`, or `ring.a` for a whole medium. */
export function sourceOf(fault: RingFault): string {
  return ["ring", ..."station" in fault ? [fault.station] : [], ..."medium" in fault ? [fault.medium] : []].join(".");
}

/** The alarm for a fault: high where a station is lost by it, and medium where only a spare is. */
export function conditionOf(fault: RingFault): Condition {
  const [message, messageKo] = wordsOf(fault);
  const kind = fault.kind === "host" || fault.kind === "noise" || fault.kind === "address" ? fault.kind : "lost";
  return { source: sourceOf(fault), kind, priority: "medium" in fault ? "medium" : "high", message, messageKo };
}

function wordsOf(fault: RingFault): [en: string, ko: string] {
  const name = "station" in fault ? fault.station : "";
  const side = "medium" in fault ? fault.medium.toUpperCase() : "";
  switch (fault.kind) {
    case "lost":
      if (fault.mismatch === "key") {
        return [
          `Station ${name} has another ring key: copy the same key file to every station`,
          `${name} 스테이션의 링 키 불일치: 모든 스테이션에 같은 키 파일을 복사하십시오`,
        ];
      }
      return fault.mismatch
        ? [
          `Station ${name} has other ring settings: give every station the same stations, hold and reply_timeout`,
          `${name} 스테이션의 링 설정 불일치: 모든 스테이션의 stations, hold, reply_timeout을 같게 하십시오`,
        ]
        : [
          `Station ${name} is silent on both media: check its power, its gateway and its cables`,
          `${name} 스테이션 양쪽 매체 통신 두절: 전원, 게이트웨이 실행 상태, 케이블을 점검하십시오`,
        ];
    case "isolated":
      return [
        `Station ${name} hears no other station: check its cables, its ring key and settings, and the firewall`,
        `${name} 스테이션 고립: 케이블, 링 키와 설정, 방화벽을 점검하십시오`,
      ];
    case "host":
      return [
        `The gateway of station ${name} has stopped scanning: check its load and its log`,
        `${name} 스테이션의 게이트웨이 스캔 정지: 부하와 로그를 확인하십시오`,
      ];
    case "cable":
      return [
        `Station ${name} has lost medium ${side}: check its cable ${side} and the ports at its ends`,
        `${name} 스테이션 매체 ${side} 단선: ${side} 케이블과 양쪽 포트를 점검하십시오`,
      ];
    case "transmitter":
      return [
        `Station ${name} hears medium ${side} but is not heard on it: check its card and its cable`,
        `${name} 스테이션 매체 ${side} 송신 이상: 네트워크 카드와 케이블을 점검하십시오`,
      ];
    case "receiver":
      return [
        `Station ${name} is heard on medium ${side} but hears nothing: check its firewall, its card and its cable`,
        `${name} 스테이션 매체 ${side} 수신 이상: 방화벽, 네트워크 카드, 케이블을 점검하십시오`,
      ];
    case "switch":
      return [
        `No station hears another on medium ${side}: check switch ${side}, then the cables`,
        `매체 ${side} 전체 통신 두절: 스위치 ${side}와 케이블을 점검하십시오`,
      ];
    case "noise":
      return [
        `Medium ${side} brings broken or repeated frames: look for noise, a loop or a faulty card`,
        `매체 ${side} 프레임 손상 또는 중복: 노이즈, 루프, 카드 불량을 점검하십시오`,
      ];
    case "path":
      return [
        `Medium ${side} is broken between some of ${fault.stations.join(", ")}: check the links between its switches`,
        `매체 ${side} 일부 구간 두절 (${fault.stations.join(", ")}): 스위치 간 연결을 점검하십시오`,
      ];
    case "address":
      return [
        `Station ${name} cannot use ${fault.detail} (check the ring's addresses and port)`,
        `${name} 스테이션 매체 ${side} 주소 사용 불가: ${fault.detail}`,
      ];
  }
}
