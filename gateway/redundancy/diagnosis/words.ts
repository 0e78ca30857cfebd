import type { Fault } from "./diagnose.ts";

/** A text in English and in Korean. */
type Texts = [en: string, ko: string];

/** What an element is called, and what to do about it. */
function wordsOf(element: string): { name: Texts; lost: Texts } {
  const [kind, first = "", second = "", third = ""] = element.split(".");
  const [a, b, c] = [first, second, third].map((side) => side.toUpperCase());
  const named = (name: Texts, [en, ko]: Texts) => ({ name, lost: [`${name[0]} ${en}`, `${name[1]} ${ko}`] as Texts });
  switch (kind) {
    case "node":
      return named([`node ${first}`, `${first} 노드`], [
        "is dead or cut off: check its power, its gateway and its cables",
        "정지 또는 고립: 전원, 게이트웨이 실행 상태, 케이블을 점검하십시오",
      ]);
    case "switch":
      return named([`switch ${a}`, `스위치 ${a}`], [
        "passes nothing: check its power",
        "통신 두절: 전원을 점검하십시오",
      ]);
    case "sync":
      return named(["the sync cable", "동기화 케이블"], [
        "between the nodes is broken: check it and its plugs",
        "단선: 두 노드 사이의 케이블과 커넥터를 점검하십시오",
      ]);
    case "cable":
      return named([`${first}'s cable ${b}`, `${first}의 ${b} 케이블`], [
        "is broken: check it and the ports at its ends",
        "단선: 케이블과 양쪽 포트를 점검하십시오",
      ]);
    case "device":
      return named([`device ${first}`, `${first} 장치`], [
        "does not answer: check its power and its settings",
        "통신 두절: 전원과 통신 설정을 점검하십시오",
      ]);
    case "bus":
      return named([`bus ${first}`, `${first} 버스`], [
        "carries no answer: check its wiring and termination",
        "통신 두절: 배선과 종단 저항을 점검하십시오",
      ]);
    case "port":
      return named([`${first}'s serial port ${second}`, `${first}의 직렬 포트 ${second}`], [
        "does not work: check its adapter and its plug",
        "이상: 어댑터와 커넥터를 점검하십시오",
      ]);
    case "path":
      return named([`heartbeat path ${a}`, `하트비트 경로 ${a}`], [
        "is blocked, though its network works: check the firewalls for the pair's UDP port",
        "차단 (네트워크는 정상): 방화벽에서 이중화 UDP 포트를 확인하십시오",
      ]);
    default:
      return named([`line ${c} from ${first} to ${second}`, `${first}에서 ${second}(으)로 가는 회선 ${c}`], [
        "fails, though its network works: check the port number, the device's limit on connections, and any firewall",
        "이상 (네트워크는 정상): 포트 번호, 장치의 최대 접속 수와 방화벽을 확인하십시오",
      ]);
  }
}

/** One sentence on what to repair. */
export function sentenceOf({ element, alternatives, sign }: Fault): { message: string; messageKo: string } {
  const { name, lost } = wordsOf(element);
  const [en, ko] = sign !== "damaged" ? lost : [
    `${name[0]} damages frames: look for noise, a loose contact or missing termination`,
    `${name[1]} 프레임 손상: 노이즈, 접촉 불량, 종단 저항을 점검하십시오`,
  ];
  const others = alternatives.map((other) => wordsOf(other).name);
  const also = (index: 0 | 1, joint: string): string => others.map((name) => name[index]).join(joint);
  // A name keeps its case.
  const start = en.startsWith(`${element.split(".")[1]}'s`) ? en : en[0]!.toUpperCase() + en.slice(1);
  return others.length === 0
    ? { message: start, messageKo: ko }
    : { message: `${start} (or else ${also(0, ", or ")})`, messageKo: `${ko} (그 밖의 가능성: ${also(1, ", ")})` };
}
