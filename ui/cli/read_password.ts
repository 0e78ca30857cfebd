import { Buffer } from "node:buffer";
import { UsageError } from "./args.ts";

const [INTERRUPT, END_OF_INPUT] = ["\x03", "\x04"];

/** A new password: typed twice and unseen at a terminal, or else the first line of the input. Never an argument, which others can see. */
export async function readPassword(): Promise<string> {
  if (!Deno.stdin.isTerminal()) return (await new Response(Deno.stdin.readable).text()).split(/\r?\n/)[0]!;
  Deno.stdin.setRaw(true);
  try {
    const keys = keysTyped();
    const password = await readUnseen(keys, "New password: ");
    if (password !== await readUnseen(keys, "Once more: ")) throw new UsageError("the two passwords differ");
    return password;
  } finally {
    Deno.stdin.setRaw(false);
  }
}

async function readUnseen(keys: AsyncGenerator<string, string>, prompt: string): Promise<string> {
  Deno.stderr.writeSync(Buffer.from(prompt));
  const typed: string[] = [];
  for (;;) {
    const { value: key } = await keys.next();
    if (key === INTERRUPT || key === END_OF_INPUT) throw new Error("cancelled, and nothing changed");
    if (key === "\r" || key === "\n") break;
    if (key === "\x7f" || key === "\b") typed.pop();
    else typed.push(key);
  }
  console.error();
  return typed.join("");
}

async function* keysTyped(): AsyncGenerator<string, string> {
  const [decoder, bytes] = [new TextDecoder(), new Uint8Array(256)];
  for (let count; (count = await Deno.stdin.read(bytes));) {
    yield* decoder.decode(bytes.subarray(0, count), { stream: true });
  }
  return END_OF_INPUT;
}
