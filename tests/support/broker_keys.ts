import { execFileSync } from "node:child_process";
import { freePort } from "./site_of.ts";
import { scratchFolder } from "./twinline.ts";

/**
 * A folder with a CA, certificates for a broker and for `client`, and the password "sesame" of `user`, for `using`.
 * `settings` make mosquitto demand both at `port`, and `at(name)` is a file's path.
 */
export async function brokerKeys({ client, user }) {
  const keys = scratchFolder();
  const run = (command) =>
    execFileSync(command.split(" ")[0], command.split(" ").slice(1), { cwd: keys.path, stdio: "pipe" });
  const make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes";
  run(`${make} -subj /CN=plant -keyout ca.key -out ca.pem`);
  for (const name of ["broker", client]) {
    const extensions = "-addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    run(`${make} -subj /CN=${name} -CA ca.pem -CAkey ca.key ${extensions} -keyout ${name}.key -out ${name}.pem`);
  }
  run(`mosquitto_passwd -b -c passwords ${user} sesame`);
  const [port, at] = [await freePort(), (name) => `${keys.path}/${name}`];
  const settings = [
    `password_file ${at("passwords")}`,
    `listener ${port} 127.0.0.1`,
    "require_certificate true",
    `cafile ${at("ca.pem")}`,
    `certfile ${at("broker.pem")}`,
    `keyfile ${at("broker.key")}`,
  ];
  return Object.assign(keys, { port, at, settings });
}
