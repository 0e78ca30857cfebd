/** The C library, as far as Twinline needs it. The constants are Linux's, and the same on x86-64 and arm64. */

const SYMBOLS = {
  open: { parameters: ["buffer", "i32"], result: "i32" },
  close: { parameters: ["i32"], result: "i32" },
  read: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  write: { parameters: ["i32", "buffer", "usize"], result: "i32" },
  writeAside: { name: "write", parameters: ["i32", "buffer", "usize"], result: "i32", nonblocking: true },
  ioctl: { parameters: ["i32", "usize", "buffer"], result: "i32" },
  flock: { parameters: ["i32", "i32"], result: "i32" },
  tcflush: { parameters: ["i32", "i32"], result: "i32" },
  eventfd: { parameters: ["u32", "i32"], result: "i32" },
  poll: { parameters: ["buffer", "usize", "i32"], result: "i32", nonblocking: true },
  unlockpt: { parameters: ["i32"], result: "i32" },
  ptsname: { parameters: ["i32"], result: "pointer" },
  getsockname: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  getpeername: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
  setsockopt: { parameters: ["i32", "i32", "i32", "buffer", "u32"], result: "i32" },
  socket: { parameters: ["i32", "i32", "i32"], result: "i32" },
  sendto: { parameters: ["i32", "buffer", "usize", "i32", "buffer", "u32"], result: "i32" },
  execv: { parameters: ["buffer", "buffer"], result: "i32" },
  timerfd_create: { parameters: ["i32", "i32"], result: "i32" },
  timerfd_settime: { parameters: ["i32", "i32", "buffer", "buffer"], result: "i32" },
  malloc_trim: { parameters: ["usize"], result: "i32", nonblocking: true },
  strerror: { parameters: ["i32"], result: "pointer" },
  __errno_location: { parameters: [], result: "pointer" },
} as const;

export const O_RDWR = 0x2;
export const O_NOCTTY = 0x100;
export const O_NONBLOCK = 0x800;
export const O_CLOEXEC = 0x80000;

export const ERRNO = { ENOENT: 2, EINTR: 4, EAGAIN: 11, EACCES: 13, EBUSY: 16, ENOTTY: 25 } as const;

let library: { symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"]; errno: Int32Array } | undefined;

function load(): NonNullable<typeof library> {
  const { symbols } = Deno.dlopen("libc.so.6", SYMBOLS);
  // Mapped once, so that reading it makes no call that could change it.
  return { symbols, errno: new Int32Array(Deno.UnsafePointerView.getArrayBuffer(symbols.__errno_location()!, 4)) };
}

/** The functions, loaded at the first call. */
export function libc(): NonNullable<typeof library>["symbols"] {
  return (library ??= load()).symbols;
}

/** The error of the call just made. */
export function errno(): number {
  return library!.errno[0]!;
}

export function errorText(code: number): string {
  return Deno.UnsafePointerView.getCString(libc().strerror(code)!).toLowerCase();
}

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return new TextEncoder().encode(`${text}\0`);
}
