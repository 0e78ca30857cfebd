import { once } from "node:events";
import { text } from "node:stream/consumers";
import { SMTPServer } from "smtp-server";

/** An SMTP server that is not ours, for `await using`. It keeps what it gets in `mails`, and knows no user `gone`. */
export async function startMailServer(options) {
  const mails = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    disabledCommands: options?.key ? [] : ["STARTTLS"],
    closeTimeout: 100,
    onRcptTo: ({ address }, _, done) => done(address.startsWith("gone@") ? new Error("no such user") : undefined),
    async onData(stream, { envelope, secure, user }, done) {
      mails.push({ to: envelope.rcptTo.map(({ address }) => address), secure, user, raw: await text(stream) });
      done();
    },
    ...options,
  }).on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.server.address();
  return { mails, port, [Symbol.asyncDispose]: () => new Promise((resolve) => server.close(resolve)) };
}
