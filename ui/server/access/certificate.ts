/** Makes a self-signed X.509 certificate (RFC 5280). The libraries for this would add to every worker's memory. */

import { Buffer } from "node:buffer";
import { generateKeyPairSync, randomBytes, sign } from "node:crypto";
import { addressBytes } from "../../../gateway/base/ip_address.ts";

const TAG = { bool: 1, integer: 2, bits: 3, octets: 4, oid: 6, utf8: 12, utcTime: 23, time: 24, list: 48, set: 49 };
/** The tags that are numbered within a certificate, and within a list of names. */
const FIELD = { version: 0xa0, extensions: 0xa3, dnsName: 0x82, ipAddress: 0x87 };
const OID = {
  ecdsaWithSha256: "2a8648ce3d040302",
  commonName: "550403",
  subjectAltName: "551d11",
  basicConstraints: "551d13",
  extendedKeyUsage: "551d25",
  serverAuth: "2b06010505070301",
};
/** Fixed, since a cabinet's clock may be years out, and nobody will come to renew it. */
const VALID = { from: "000101000000Z", to: "20991231235959Z" };

/** A new P-256 key and its certificate for these host names and addresses, in PEM. It can vouch for no other. */
export function selfSigned(hosts: readonly string[]): { cert: string; key: string } {
  const { publicKey, privateKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const serial = Buffer.concat([Buffer.of(1), randomBytes(15)]);
  // Clients find a trusted certificate by its name, so the two nodes of a pair must not share one.
  const commonName = der(TAG.utf8, Buffer.from(`Twinline ${serial.toString("hex", 1, 5)}`));
  const name = list(der(TAG.set, list(oid(OID.commonName), commonName)));
  const algorithm = list(oid(OID.ecdsaWithSha256));
  const extensions = list(
    list(oid(OID.basicConstraints), der(TAG.bool, Buffer.of(255)), der(TAG.octets, list())),
    list(oid(OID.extendedKeyUsage), der(TAG.octets, list(oid(OID.serverAuth)))),
    list(oid(OID.subjectAltName), der(TAG.octets, list(...hosts.map(generalName)))),
  );
  const body = list(
    der(FIELD.version, der(TAG.integer, Buffer.of(2))),
    der(TAG.integer, serial),
    algorithm,
    name,
    list(der(TAG.utcTime, Buffer.from(VALID.from)), der(TAG.time, Buffer.from(VALID.to))),
    name,
    publicKey.export({ type: "spki", format: "der" }),
    der(FIELD.extensions, extensions),
  );
  const whole = list(body, algorithm, der(TAG.bits, Buffer.of(0), sign("sha256", body, privateKey)));
  const lines = whole.toString("base64").match(/.{1,64}/g)!.join("\n");
  return {
    cert: `-----BEGIN CERTIFICATE-----\n${lines}\n-----END CERTIFICATE-----\n`,
    key: privateKey.export({ type: "pkcs8", format: "pem" }).toString(),
  };
}

function generalName(host: string): Buffer {
  const address = addressBytes(host);
  return address ? der(FIELD.ipAddress, address) : der(FIELD.dnsName, Buffer.from(host));
}

function der(tag: number, ...parts: Uint8Array[]): Buffer {
  const content = Buffer.concat(parts);
  const { length } = content;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.of(tag, ...size), content]);
}

function list(...parts: Uint8Array[]): Buffer {
  return der(TAG.list, ...parts);
}

function oid(hex: string): Buffer {
  return der(TAG.oid, Buffer.from(hex, "hex"));
}
