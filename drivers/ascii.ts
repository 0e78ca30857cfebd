export const STX = 0x02;
export const ETX = 0x03;
export const EOT = 0x04;
export const ENQ = 0x05;
export const ACK = 0x06;
export const NAK = 0x15;

/** A text of ASCII characters as bytes. */
export function asciiBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

/** The bytes of a frame, or of a part of one, as a character each. */
export function asciiText(bytes: Uint8Array): string {
  return Reflect.apply(String.fromCharCode, null, bytes);
}

/** `text` between two control characters. */
export function enclose(text: string, [open, close]: readonly [number, number]): Uint8Array {
  return asciiBytes(String.fromCharCode(open) + text + String.fromCharCode(close));
}

/** Where the next control character after the first byte stands, or -1. */
export function nextControl(bytes: Uint8Array): number {
  for (let at = 1; at < bytes.length; at++) if (bytes[at]! < 0x20) return at;
  return -1;
}

/** The low byte of the sum of `bytes`. */
export function sum8(bytes: Uint8Array): number {
  let sum = 0;
  for (let i = 0; i < bytes.length; i++) sum += bytes[i]!;
  return sum & 0xff;
}
