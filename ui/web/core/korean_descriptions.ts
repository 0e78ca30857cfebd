/** The Korean of the descriptions that the gateway gives its own tags. */
export const DESCRIPTIONS: ReadonlyMap<string, string> = new Map([
  ["the controller is driving it", "구동 중"],
  ["current flows in its coil", "코일 여자"],
  ["its contact is closed", "접점 닫힘"],
  ["its fuse is intact", "퓨즈 정상"],
  ["it was changed at the cabinet", "제어반에서 교체됨"],
  ["operations counted by the board", "보드가 센 동작 횟수"],
  ["The program is running", "프로그램 운전 중"],
  ["The processor has a major fault", "프로세서 중고장"],
  ["The processor's fault code", "프로세서 고장 코드"],
  ["Processor mode", "프로세서 모드"],
  ["The device's own status code", "장치 상태 코드"],
  ["The status code is not a good one", "상태 코드 이상"],
  ["The status code in words", "상태 코드의 뜻"],
  ["Active alarms of critical priority", "발생 중인 경보 수 (긴급)"],
  ["Active alarms of high priority", "발생 중인 경보 수 (높음)"],
  ["Active alarms of medium priority", "발생 중인 경보 수 (보통)"],
  ["Active alarms of low priority", "발생 중인 경보 수 (낮음)"],
  ["Active alarms", "발생 중인 경보 수"],
  ["Unacknowledged alarms", "미확인 경보 수"],
  ["Shelved alarms", "보류된 경보 수"],
  ["Alarms that are out of service", "사용 중지된 경보 수"],
  ["Line B is in use", "회선 B 사용 중"],
  ["The device answers on line A", "회선 A 응답"],
  ["The device answers on line B", "회선 B 응답"],
  ["Automatic switching is latched", "자동 절체 잠김"],
  ["The line in use is pinned", "사용 회선 고정됨"],
]);

/** Only a whole description is put into Korean, since any other is the engineer's own wording. */
export function koreanDescription(description: string): string {
  const [, relay, text = description] = /^Relay (\d+): (.*)$/.exec(description) ?? [];
  const korean = DESCRIPTIONS.get(text);
  return korean === undefined ? description : relay ? `릴레이 ${relay}: ${korean}` : korean;
}
