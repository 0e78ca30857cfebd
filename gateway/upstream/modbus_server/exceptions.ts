/** The exceptions that the server answers with. After `partDone` and `noAnswer`, a write may have taken effect. */
export const EXCEPTIONS = {
  function: 0x01,
  address: 0x02,
  value: 0x03,
  partDone: 0x04,
  busy: 0x06,
  refused: 0x07,
  noPath: 0x0a,
  noAnswer: 0x0b,
} as const;
