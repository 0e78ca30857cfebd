import { isAbsolute } from "node:path";
import type { Message } from "../../messages/message.ts";
import { type Field, mappingSchema, parseBoolean, readKeys, required, scalar } from "../formats/config/fields.ts";
import { help } from "./help_messages.ts";
import { say } from "./messages.ts";

/** A given certificate's PEM files, by their paths from the site file; or one that the gateway makes. */
export type HttpsConfig = { cert: string; key: string } | "self-made";

/** The files are read only at the start, so that the key never becomes part of a site version. */
function pemFile(description: Message): Field<string> {
  return scalar(
    { description, type: "string" },
    (path) => isAbsolute(path) || path.split("/").includes("..") ? { problem: say.outsideFolder } : path,
  );
}

const FILES = {
  cert: required(pemFile(help.cert), "cert.pem"),
  key: required(pemFile(help.key), "key.pem"),
};

/** The key `web.https`. */
export const HTTPS: Field<HttpsConfig | false> = {
  schema: { anyOf: [{ type: "boolean" }, mappingSchema(help.https, FILES)] },
  read(item) {
    const on = typeof item.content === "string" ? parseBoolean(item.content) : undefined;
    if (on !== undefined) return on && "self-made";
    const { cert, key } = readKeys(item, FILES);
    return cert && key ? { cert, key } : undefined;
  },
};
