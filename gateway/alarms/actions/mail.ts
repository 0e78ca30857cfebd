import { once } from "node:events";
import { connect } from "node:net";
import { MessageError } from "../../../messages/error.ts";
import { lookUpWithin } from "../../core/line/look_up.ts";
import { type Deliver, LOOK_UP_MS, type SmtpSettings } from "./action.ts";
import { type MailStyle, mailText } from "./mail_text.ts";
import { say } from "./messages.ts";

/** Sends notices by the plant's SMTP server. The library is loaded only by a site that sends mail. */
export function mail({ smtp, to }: { smtp: SmtpSettings; to: string[] }, style: MailStyle): Deliver {
  const loading = import("nodemailer");
  const { host, port, security, from, user, passwordEnv, ca } = smtp;
  return async (notice, signal) => {
    const { default: nodemailer } = await loading;
    const pass = passwordEnv && Deno.env.get(passwordEnv);
    if (user && !pass) {
      throw new MessageError(say.noPassword({ variable: passwordEnv! }));
    }
    // A socket of our own, since the library cannot be told to give up.
    const connection = connect({ host, port, lookup: lookUpWithin(LOOK_UP_MS) }).on("error", () => {});
    const end = (): void => void connection.destroy();
    signal.addEventListener("abort", end);
    try {
      await once(connection, "connect", { signal });
      const { rejected } = await nodemailer.createTransport({
        connection,
        host,
        port,
        secure: security === "tls",
        requireTLS: security === "starttls",
        ignoreTLS: security === "none",
        tls: { ca },
        auth: user ? { user, pass } : undefined,
      }).sendMail({ from, to, headers: { "Auto-Submitted": "auto-generated" }, ...mailText(notice, style) });
      return rejected?.length ? say.addressesRefused({ addresses: rejected.join(", ") }) : undefined;
    } catch (error) {
      end();
      throw error;
    } finally {
      signal.removeEventListener("abort", end);
    }
  };
}
