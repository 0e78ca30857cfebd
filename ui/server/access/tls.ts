import { X509Certificate } from "node:crypto";
import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { hostname, networkInterfaces } from "node:os";
import { join, resolve } from "node:path";
import { writeAtomically } from "../../../data/files.ts";
import type { Log } from "../../../gateway/base/log.ts";
import type { HttpsConfig } from "../../../gateway/site/read_https.ts";
import { MessageError, messageOf } from "../../../messages/error.ts";
import { selfSigned } from "./certificate.ts";
import { say } from "./messages.ts";

interface TlsOptions {
  siteFolder: string;
  dataFolder: string;
  /** Where the server listens. */
  host: string;
  log: Log;
}

/** The certificate and the key to serve with, in PEM. A self-made one is made once, so that clients can keep trusting it. */
export function loadTls(config: HttpsConfig, options: TlsOptions): { cert: string; key: string } {
  const paths = config === "self-made"
    ? ownFiles(options)
    : { cert: resolve(options.siteFolder, config.cert), key: resolve(options.siteFolder, config.key) };
  try {
    const [cert, key] = [readFileSync(paths.cert, "utf8"), readFileSync(paths.key, "utf8")];
    const { fingerprint256, validTo } = new X509Certificate(cert);
    options.log.info(say.fingerprint({ file: paths.cert, fingerprint: fingerprint256 }));
    if (Date.parse(validTo) < Date.now()) options.log.warn(say.certificateExpired({ date: validTo }));
    return { cert, key };
  } catch (error) {
    throw new MessageError(say.badCertificate({ ...paths, cause: messageOf(error) }));
  }
}

function ownFiles({ dataFolder, host }: TlsOptions): { cert: string; key: string } {
  const folder = join(dataFolder, "tls");
  const paths = { cert: join(folder, "cert.pem"), key: join(folder, "key.pem") };
  if (existsSync(paths.cert)) return paths;
  const addresses = Object.values(networkInterfaces()).flatMap((list = []) => list.map(({ address }) => address));
  const hosts = new Set(["localhost", "127.0.0.1", "::1", hostname(), host.replace(/^\[|\]$/g, ""), ...addresses]);
  const { cert, key } = selfSigned([...hosts].filter((name) => /^[\w.:-]+$/.test(name) && !/^[0.:]+$/.test(name)));
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  // The certificate goes last: where it is, its key is too.
  writeAtomically(paths.key, key);
  Deno.chmodSync(paths.key, 0o600);
  writeAtomically(paths.cert, cert);
  return paths;
}
