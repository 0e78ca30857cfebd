import { post, type SmtpSettings } from "../../core/mail/mail.ts";
import type { Deliver } from "./action.ts";
import { type MailStyle, mailText } from "./mail_text.ts";

/** Mails notices. The library is loaded now, so that the first alarm does not wait for it. */
export function mail({ smtp, to }: { smtp: SmtpSettings; to: string[] }, style: MailStyle): Deliver {
  void import("nodemailer");
  return (notice, signal) => post({ to, ...mailText(notice, style) }, { smtp, signal });
}
