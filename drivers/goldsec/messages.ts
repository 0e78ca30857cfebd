import { defineMessages } from "../../messages/catalogue.ts";

export const say = defineMessages("goldsec", {
  en: {
    readOnly: "no write command of the GoldSec-G5 link is published, so Twinline only reads it",
    notAddress: '"{address}" is not a GoldSec address (try X0016, Y0020 or M0100)',
    hexDigit: '"{address}" has a hex digit (try the option hex_addresses, if the PLC counts in hex)',
    unsettledNext:
      "{address} is followed by {decimal} or by {hex}, depending on the PLC (set the option hex_addresses to false for the first, or true for the second)",
    runCommand: "Start the PLC's program",
    stopCommand: "Stop the PLC's program",
    read: "read {count} {count|bit|bits} from {address}",
    run: "run",
    stop: "stop",
    refused: "refused",
    bits: "bits {bits}",
    done: "done",
    nak: "the PLC refused the request (NAK)",
    noCommand: 'no command "{name}" (try run or stop)',
    stationBaseHelp: "How the PLC expects a station above 9 on the wire",
    hexAddressesHelp: "Whether X0019 is followed by X001A, or else by X0020",
    unsettledStation:
      "station {station} is written differently in decimal and in hex, and the wrong one could stop another PLC (set the option station_base to decimal or hex, or use a station from 0 to 9)",
  },
  ko: {
    readOnly: "GoldSec-G5 링크는 쓰기 명령이 공개되지 않아 읽기만 가능",
    notAddress: '"{address}": GoldSec 주소가 아님 (예: X0016, Y0020, M0100)',
    hexDigit: '"{address}": 16진 숫자가 있음 (PLC가 16진수로 센다면 hex_addresses 옵션 사용)',
    unsettledNext:
      "{address} 다음 주소는 PLC에 따라 {decimal} 또는 {hex}임 (hex_addresses 옵션을 앞의 경우 false, 뒤의 경우 true로 설정)",
    runCommand: "PLC 프로그램 운전",
    stopCommand: "PLC 프로그램 정지",
    read: "{address}부터 {count}비트 읽기",
    run: "운전",
    stop: "정지",
    refused: "거부",
    bits: "비트 {bits}",
    done: "완료",
    nak: "PLC가 요청을 거부함 (NAK)",
    noCommand: '"{name}" 명령은 없음 (run 또는 stop 사용)',
    stationBaseHelp: "9보다 큰 국번을 PLC에 보낼 때의 진법",
    hexAddressesHelp: "X0019 다음 주소가 X001A인지 여부. 아니면 X0020",
    unsettledStation:
      "{station}번 국은 10진수와 16진수 표기가 달라 잘못 고르면 다른 PLC가 정지될 수 있음 (station_base 옵션을 decimal이나 hex로 설정하거나 국번 0~9 사용)",
  },
});
