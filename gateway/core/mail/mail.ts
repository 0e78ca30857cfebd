/** Sends letters by the plant's SMTP server. The library is loaded only by a site that sends mail. */

import { Buffer } from "node:buffer";
import { once } from "node:events";
import { connect } from "node:net";
import { MessageError, messageOf } from "../../../messages/error.ts";
import type { Message } from "../../../messages/message.ts";
import { worded } from "../../../messages/worded.ts";
import type { Clock } from "../../base/clock.ts";
import { formatDuration } from "../../base/units.ts";
import { DELIVERY_LOOK_UP_MS, lookUpWithin } from "../line/look_up.ts";
import { notDone, type WriteResult } from "../views/views.ts";
import { say } from "./messages.ts";

export interface SmtpSettings {
  host: string;
  port: number;
  security: "none" | "starttls" | "tls";
  from: string;
  user?: string;
  /** The environment variable that holds the password. */
  passwordEnv?: string;
  /** The certificate of the plant's own authority, in PEM. */
  ca?: string;
}

interface Letter {
  to: string[];
  subject: string;
  text: string;
  attachments?: { filename: string; content: Uint8Array }[];
}

export function isMailAddress(text: string): boolean {
  return /^[^\s\p{Cc}@<>(),;:"\\]+@[\p{L}\p{N}.-]+$/u.test(text);
}

/** Sends one letter, once. If the server falls silent after it was reached, it may or may not have taken it. */
export async function sendMail(
  letter: Letter,
  { smtp, clock, limitMs }: { smtp: SmtpSettings; clock: Clock; limitMs: number },
): Promise<WriteResult> {
  const end = new AbortController();
  const cancel = clock.after(limitMs, () => end.abort());
  let isReached = false;
  try {
    const problem = await post(letter, { smtp, signal: end.signal, onReached: () => isReached = true });
    return { outcome: "done", ...worded("error", problem) };
  } catch (error) {
    if (!end.signal.aborted) return notDone("not_sent", messageOf(error));
    return notDone(isReached ? "unknown" : "not_sent", say.mailTimeout({ time: formatDuration(limitMs) }));
  } finally {
    cancel();
  }
}

/** Rejects unless the server has taken it. Gives the addresses that it refused, if any. */
export async function post(
  { attachments, ...letter }: Letter,
  { smtp, signal, onReached }: { smtp: SmtpSettings; signal: AbortSignal; onReached?(): void },
): Promise<Message | undefined> {
  const { host, port, security, from, user, passwordEnv, ca } = smtp;
  const { default: nodemailer } = await import("nodemailer");
  const pass = passwordEnv && Deno.env.get(passwordEnv);
  if (user && !pass) {
    throw new MessageError(say.noPassword({ variable: passwordEnv! }));
  }
  // A socket of our own, since the library cannot be told to give up.
  const connection = connect({ host, port, lookup: lookUpWithin(DELIVERY_LOOK_UP_MS) }).on("error", () => {});
  const end = (): void => void connection.destroy();
  signal.addEventListener("abort", end);
  try {
    await once(connection, "connect", { signal });
    onReached?.();
    const { rejected } = await nodemailer.createTransport({
      connection,
      host,
      port,
      secure: security === "tls",
      requireTLS: security === "starttls",
      ignoreTLS: security === "none",
      tls: { ca },
      auth: user ? { user, pass } : undefined,
    }).sendMail({
      from,
      headers: { "Auto-Submitted": "auto-generated" },
      ...letter,
      attachments: attachments?.map(({ filename, content }) => ({ filename, content: Buffer.from(content) })),
    });
    return rejected?.length ? say.addressesRefused({ addresses: rejected.join(", ") }) : undefined;
  } catch (error) {
    end();
    throw error;
  } finally {
    signal.removeEventListener("abort", end);
  }
}
