import { MISTAKES } from "./korean_mistakes.ts";
import { PROTOCOL_MISTAKES } from "./korean_protocols.ts";

/**
 * The gateway gives its reasons in English, built from phrases. Each phrase here has its Korean; `{}` stands for a
 * name, a figure or a quotation, and `$1` for the first of those. A longer phrase comes before one that it holds.
 */
export const PHRASES: readonly (readonly [english: string, korean: string])[] = [
  ...PROTOCOL_MISTAKES,
  // Silence and damage
  ["timeout: no answer within {}", "시간 초과: $1 안에 응답 없음"],
  [
    "check power and wiring, the station number, the speed and parity, and the check type",
    "전원, 배선, 국번, 통신 속도, 패리티, 오류 검출 방식 확인",
  ],
  ["check the device's power, its cable and its station number", "장치 전원, 케이블, 국번 확인"],
  [
    "frames came, but not the answer: check the station number, and lengthen timeout if the device is slow",
    "다른 프레임만 수신됨: 국번을 확인하고, 느린 장치이면 timeout을 늘릴 것",
  ],
  [
    "and no clean echo (remove echo=true if the adapter does not echo)",
    "에코도 없음 (에코가 없는 변환기이면 echo=true 삭제)",
  ],
  ["bad frame: bytes came, but no valid answer", "프레임 오류: 수신은 되지만 올바른 응답 없음"],
  [
    "check the driver and the port; for a serial device server use serial+tcp://",
    "드라이버와 포트 확인. 시리얼 디바이스 서버이면 serial+tcp:// 사용",
  ],
  ["look for noise, missing termination, or two devices with one station number", "노이즈, 종단 저항, 국번 중복 확인"],
  [
    "the speed, the parity or the check type is probably wrong: try twinline probe",
    "통신 속도, 패리티, 오류 검출 방식 불일치 가능성: twinline probe로 확인",
  ],
  ["the request itself came back", "보낸 요청이 그대로 되돌아옴"],
  ["the adapter echoes: add echo=true to the line", "변환기 에코: 회선에 echo=true 추가"],
  ["this is not a device: check the port", "장치가 아님: 포트 확인"],
  ["frames arrive damaged (look for noise, or missing termination)", "손상된 프레임 수신 (노이즈, 종단 저항 확인)"],
  [
    "the reply was damaged on the line (check the cable, its termination and the parity)",
    "응답 손상 (케이블, 종단 저항, 패리티 확인)",
  ],
  // Cabinets
  [
    "no birth has come from the cabinet (check that it runs, and its group and node)",
    "캐비닛의 등록 메시지 없음 (동작 여부, group, node 확인)",
  ],
  ["the cabinet has left the broker", "캐비닛의 브로커 연결 끊김"],
  ["messages from the cabinet were lost; waiting for its rebirth", "캐비닛 메시지 누락, 재등록 대기 중"],
  ["the cabinet has not announced this device", "캐비닛이 이 장치를 등록하지 않음"],
  ["the cabinet has lost this device", "캐비닛과 장치 간 통신 두절"],
  ["no connection to the broker {}", "브로커 연결 끊김 $1"],
  ["the cabinet gave no outcome within {}", "$1 안에 캐비닛의 결과 응답 없음"],
  ["look before trying again", "상태를 확인한 뒤 다시 시도할 것"],
  ["the cabinet gives no value", "캐비닛이 값을 보내지 않음"],
  ["the type {} is not supported", "$1 형식은 지원하지 않음"],
  ["the cabinet has {} tags already (raise max_tags)", "캐비닛 태그가 이미 $1개임 (max_tags를 늘릴 것)"],
  [
    "two answers came to one request (look for a repeater or a radio modem, or two devices with one station)",
    "요청 하나에 응답 두 개 수신 (중계기, 무선 모뎀, 국번 중복 확인)",
  ],
  // Connections
  ["connection refused", "연결 거부됨"],
  ["check the port number, and that the device is running", "포트 번호와 장치 동작 여부 확인"],
  [
    "the connection was reset by the device (it may have restarted, or allow no more connections)",
    "장치가 연결을 끊음 (재시작 또는 연결 수 초과 가능성)",
  ],
  ["the connection was closed by the device", "장치가 연결을 종료함"],
  ["the connection was reset after an unanswered write", "쓰기 응답이 없어 연결을 초기화함"],
  ["the host is unreachable (check the address and the cable)", "호스트에 도달할 수 없음 (주소와 케이블 확인)"],
  [
    "the network is unreachable (check this machine's address and cable)",
    "네트워크에 도달할 수 없음 (게이트웨이의 주소와 케이블 확인)",
  ],
  ["the connection timed out (check the address and the cable)", "연결 시간 초과 (주소와 케이블 확인)"],
  ["the host name is not known (try the IP address)", "알 수 없는 호스트 이름 (IP 주소 사용 권장)"],
  [
    "the network card {} has no carrier (check its cable, and the switch)",
    "네트워크 카드 $1 링크 없음 (케이블과 스위치 확인)",
  ],
  ["there is no such port", "포트 없음"],
  ["check the path, and that the adapter is plugged in", "경로와 변환기 연결 확인"],
  [
    "the port is in use by another program, or by another line under another name",
    "다른 프로그램이나 회선이 포트를 사용 중",
  ],
  ["permission denied (add this user to the group dialout)", "권한 없음 (계정을 dialout 그룹에 추가)"],
  ["the port hung up (the adapter may be unplugged)", "포트 연결 끊김 (변환기 분리 가능성)"],
  ["waiting for it to dial in again", "재접속 대기 중"],
  ["this node does not talk on the line now", "이 노드는 현재 회선을 사용하지 않음"],
  ["waiting for {} to dial in to {}", "$1의 접속 대기 중 ($2)"],
  ["nothing answered, so the connection was opened again", "응답이 없어 다시 연결함"],
  ["this is not a serial port (look in /dev/serial/by-id)", "시리얼 포트가 아님 (/dev/serial/by-id 확인)"],
  ["the host name could not be looked up (try the IP address)", "호스트 이름 조회 실패 (IP 주소 사용 권장)"],
  ["no answer from station {}", "$1번 국 응답 없음"],
  ["check its power, cable and station", "전원, 케이블, 국번 확인"],
  ["for a slow modem raise timeout or ack_timeout", "느린 모뎀이면 timeout 또는 ack_timeout을 늘릴 것"],
  ["gets no answer from board {} (check its power and cable)", "- 보드 $1 응답 없음 (전원과 케이블 확인)"],
  ["does not list board {} (check id, and the master's own list)", "- 목록에 보드 $1 없음 (id와 마스터의 목록 확인)"],
  ["master board {}", "마스터 보드 $1"],
  ["this line has not been tried yet", "아직 점검하지 않은 회선"],
  ["line {} is pinned (unpin it first)", "회선 $1 고정 중 (먼저 고정을 해제할 것)"],
  ["the device does not answer well on line {} (repair it first)", "회선 $1의 응답 불량 (먼저 수리할 것)"],
  // Why a value is not good
  [
    "the device holds no finite number here (NaN or infinity): check the sensor, the type and word_order",
    "장치의 값이 숫자가 아님 (NaN 또는 무한대): 센서, 자료형, word_order 확인",
  ],
  [
    "the device holds a digit above 9 here, so this is not BCD: check the type",
    "9를 넘는 자리가 있어 BCD가 아님: 자료형 확인",
  ],
  ["division by zero", "0으로 나눔"],
  ["the square root of a negative number", "음수의 제곱근"],
  ["the logarithm of a number that is not above zero", "0 이하 값의 로그"],
  ["the result of {} is not a finite number", "$1 결과가 유한한 수가 아님"],
  ["the totals of this date are not loaded yet", "이 날짜의 적산값을 아직 불러오지 않음"],
  ["the tag was removed", "삭제된 태그"],
  ["out of scan:", "스캔 제외:"],
  ["waiting for the first answer", "첫 응답 대기 중"],
  ["not read yet", "아직 읽지 않음"],
  ["not read for {} (the line is overloaded, or does not open)", "$1 동안 읽지 못함 (회선 과부하 또는 열리지 않음)"],
  ["the watchdog {} has not changed for {}", "워치독 $1 값이 $2 동안 변하지 않음"],
  ["(the PLC's program may be stopped)", "(PLC 프로그램 정지 가능성)"],
  ["the line's settings are being changed", "회선 설정 변경 중"],
  ["the gateway has stopped", "게이트웨이 정지"],
  ["this node gets no values from an active node", "이 노드가 운전 노드에서 값을 받지 못함"],
  [
    "the active node has no such tag, or has it with another type or unit",
    "운전 노드에 이 태그가 없거나 자료형 또는 단위가 다름",
  ],
  // A device's refusals
  ["the device has no such address", "장치에 없는 주소"],
  ["the device does not have this function", "장치가 지원하지 않는 기능"],
  ["the device rejects the count or the value", "장치가 개수 또는 값을 거부함"],
  ["the device failed while carrying out the request", "요청 처리 중 장치 오류"],
  ["the device is busy", "장치가 다른 작업을 처리 중"],
  ["the unit behind the bridge did not answer", "브리지 뒤의 장치 응답 없음"],
  ["the bridge has no path to this unit", "브리지에 이 장치로 가는 경로 없음"],
  ["the device reports an error of its own", "장치 자체 오류"],
  ["the PLC has no such area", "PLC에 없는 영역"],
  ["the address is beyond the end of its area", "영역 범위를 벗어난 주소"],
  ["the Cnet module cannot reach the CPU", "Cnet 모듈과 CPU 간 통신 불가"],
  ["the processor is in program mode", "프로세서가 프로그램 모드임"],
  ["the node is busy with a download", "프로그램 다운로드 중"],
  ["another node owns the program", "다른 노드가 프로그램을 점유 중"],
  [
    "illegal command or format; check that the file exists with this type and length, and check model",
    "잘못된 명령 또는 형식. 데이터 파일의 종류와 길이, model 확인",
  ],
  [
    "addressing problem or protected memory; check the file's length and protection",
    "주소 오류 또는 보호된 메모리. 데이터 파일의 길이와 보호 설정 확인",
  ],
  [
    "the address points to nothing usable; check that the file and element exist",
    "사용할 수 없는 주소. 데이터 파일과 요소가 있는지 확인",
  ],
  ["the write may have taken effect", "쓰기가 실행되었을 수 있음"],
  ["the PLC refused the request", "PLC가 요청을 거부함"],
  ["Modbus exception", "Modbus 예외"],
  // Writes and commands
  ["sent but not confirmed, so it may have happened", "전송했으나 응답이 없어 실행되었을 수 있음"],
  ["the site is read-only", "사이트가 읽기 전용임"],
  ["an admin can allow writes", "관리자가 쓰기를 허용할 수 있음"],
  ["see read_only in the site file", "사이트 파일의 read_only 확인"],
  ["{} is below the minimum of {}, {}", "$1: $2 하한값 $3 미만"],
  ["{} is above the maximum of {}, {}", "$1: $2 상한값 $3 초과"],
  ["is outside what this {} holds", "값은 $1 범위를 벗어남"],
  ["is too large for a {}", "값은 $1 범위를 벗어남"],
  ["only ASCII text can be written", "ASCII 문자만 쓸 수 있음"],
  ["the text has {} characters, and the tag holds {}", "입력은 $1자, 태그는 최대 $2자"],
  ["the device's settings changed, or the gateway is stopping", "장치 설정이 바뀌었거나 게이트웨이 종료 중"],
  ["no node is active yet", "아직 운전 노드가 없음"],
  ["is not a whole number, and the tag is a {}", "값은 정수가 아님 (태그 형식 $1)"],
  [
    "is not writable (add writable: true to it in the site file)",
    "태그는 쓰기 불가 (사이트 파일에 writable: true 추가)",
  ],
  ["the line was not free within {}", "$1 안에 회선이 비지 않음"],
  ["the line was not free in time", "제시간에 회선이 비지 않음"],
  ["the line failed while the write waited", "쓰기 대기 중 회선 장애 발생"],
  ["this node is not the active one", "이 노드는 운전 노드가 아님"],
  ["ask the active node, {}", "운전 노드 $1에서 실행할 것"],
  [
    "this node holds its writes, since it cannot tell that the other node is not writing",
    "상대 노드의 쓰기 여부를 알 수 없어 쓰기를 보류함",
  ],
  ["Start the PLC's program", "PLC 프로그램 운전"],
  ["Stop the PLC's program", "PLC 프로그램 정지"],
  ["Zero one relay's count and clear its replaced bit", "릴레이 하나의 동작 횟수와 교체 비트 초기화"],
  ["Give the board a new ID; then change the option id to match", "보드 ID 변경. 변경 후 id 옵션도 맞출 것"],
  // Alarms and relays
  ["is out of service, and cannot be shelved", "경보는 사용 중지 상태여서 보류할 수 없음"],
  ["it has taken effect, but is not on disk yet", "반영되었으나 아직 디스크에 기록되지 않음"],
  ["a replacement of {} has been recorded meanwhile (see its history)", "그사이 $1 교체가 기록됨 (이력 확인)"],
  ["answered with status {}", "응답 코드 $1"],
  ["the mail server refused", "메일 서버가 거부한 주소:"],
  ["no answer within {} s", "$1초 안에 응답 없음"],
  // Custom protocols
  ["the device answered with its error reply", "장치가 오류 응답을 보냄"],
  ["the device answered:", "장치 응답:"],
  ["a code that the protocol does not list", "프로토콜에 없는 코드"],
  // The broker
  [
    "the broker closed the connection before the sign-in (check the port, and whether it needs TLS)",
    "브로커가 로그인 전에 연결을 끊음 (포트와 TLS 필요 여부 확인)",
  ],
  [
    "the broker closed the connection (see that no other client has this client_id)",
    "브로커가 연결을 끊음 (client_id 중복 확인)",
  ],
  ["the broker does not answer (check the address and the cable)", "브로커 응답 없음 (주소와 케이블 확인)"],
  [
    "the broker refused the sign-in (check the user and the password)",
    "브로커가 로그인을 거부함 (사용자와 비밀번호 확인)",
  ],
  ["the broker fell silent (check the network)", "브로커 응답 끊김 (네트워크 확인)"],
  ["check the port number, and that the {} is running", "포트 번호와 $1 동작 여부 확인"],
  // Upgrades
  [
    "only the executable's run command can be upgraded, and not the demo or the source tree",
    "실행 파일의 run 명령만 업그레이드할 수 있음 (데모와 소스 트리는 불가)",
  ],
  [
    "this site trusts no key (add one under upgrade.trust in the site file, on the gateway's machine)",
    "신뢰하는 키가 없음 (게이트웨이 컴퓨터에서 사이트 파일의 upgrade.trust에 추가)",
  ],
  [
    "the other node is not heard, and a pair upgrades together (repair it, or replace the file by hand)",
    "상대 노드 응답 없음. 두 노드는 함께 업그레이드함 (노드를 복구하거나 파일을 직접 교체)",
  ],
  [
    "the standby does not follow the active node yet (try again)",
    "대기 노드가 아직 동기화되지 않음 (잠시 후 다시 시도)",
  ],
  [
    "the file is not signed, or was cut short (sign it with twinline key sign, or copy it again)",
    "서명이 없거나 잘린 파일 (twinline key sign으로 서명하거나 다시 복사)",
  ],
  [
    "the file is signed by {}, which this site does not trust (see upgrade.trust in the site file)",
    "신뢰하지 않는 키 $1 서명 (사이트 파일의 upgrade.trust 확인)",
  ],
  ["the file has changed since it was signed (copy it again)", "서명 후 파일이 변경됨 (다시 복사)"],
  ["the file is not a Twinline executable", "Twinline 실행 파일이 아님"],
  ["the file is built for {}, and this machine is {}", "$1용 파일임 (이 컴퓨터는 $2)"],
  ["the file does not run on this machine", "이 컴퓨터에서 실행되지 않는 파일"],
  ["version {} does not accept this site", "$1 버전이 이 사이트 파일을 거부함"],
  ["it stopped on {}:", "$1 노드에서 중단됨:"],
  ["it crashed as it started", "시작 중 비정상 종료"],
  ["it crashed after {}", "$1 후 비정상 종료"],
  ["it hung as it started, for {}", "시작 중 $1 동안 멈춤"],
  ["it hung for {}", "$1 동안 멈춤"],
  ["it lost the active role", "운전 역할을 잃음"],
  ["it did not become active within {}", "$1 안에 운전 노드가 되지 못함"],
  ["it reached fewer devices: not", "통신되지 않는 장치 발생:"],
  ["its watcher was ended", "감시 프로세스가 종료됨"],
  ["the gateway was stopped during the probation", "시험 운전 중 게이트웨이 정지"],
  ["the gateway was killed, or lost its power, during the probation", "시험 운전 중 강제 종료 또는 정전"],
  // Users and maintenance
  ["this needs the role {}, and {} has the role {}", "$1 권한 필요 ($2 사용자의 권한: $3)"],
  ["{} is the last admin (make another admin first)", "$1 사용자는 마지막 관리자임 (먼저 다른 관리자를 추가할 것)"],
  ["there is a user {} already", "$1 사용자가 이미 있음"],
  ["there is a token {} already", "$1 토큰이 이미 있음"],
  [
    "a name is 1 to 64 letters, digits and _ . @ -, and starts with a letter or a digit",
    "이름은 문자나 숫자로 시작하는 1~64자의 문자, 숫자, _ . @ -",
  ],
  ["a display account is a viewer or an operator", "상황판 계정은 조회자 또는 운전원만 가능"],
  ["the end time must be in the future, and within {} days", "재개 시각은 지금부터 $1일 이내여야 함"],
  ...MISTAKES,
];

const SLOT = String.raw`("[^"]*"|[^\s,()]+)`;

const PATTERNS = PHRASES.map(([english, korean]) => ({
  // Looking for this first is what keeps a list of 10,000 alarms quick.
  longest: english.split("{}").sort((a, b) => b.length - a.length)[0]!,
  pattern: new RegExp(english.split("{}").map((piece) => piece.replace(/[.+?(){[]/g, "\\$&")).join(SLOT)),
  korean,
}));

/** How a derived tag names the source that spoils it. */
const SOURCES = { stale: "갱신 중단", bad: "불량" };

/** A reason with each phrase that is known put into Korean. The rest stays, so that nothing is hidden. */
export function koreanReason(reason: string): string {
  return PATTERNS.reduce(
    (text, { longest, pattern, korean }) => text.includes(longest) ? text.replace(pattern, korean) : text,
    reason.replace(/^(\S+) is (stale|bad):/, (_, tag, quality: "stale" | "bad") => `${tag} ${SOURCES[quality]}:`),
  );
}
