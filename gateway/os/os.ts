import type { Os } from "./contract/os.ts";
import { linux } from "./linux/linux.ts";
import { unsupported } from "./unsupported.ts";

/** The system that this process runs on. The mark lets a bundle that does not use it leave it out. */
export const os: Os = /* @__PURE__ */ choose();

function choose(): Os {
  return Deno.build.os === "linux" ? linux() : unsupported(Deno.build.os);
}
