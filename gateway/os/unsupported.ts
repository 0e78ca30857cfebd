import { MessageError } from "../../messages/error.ts";
import type { Os } from "./contract/os.ts";
import { linux } from "./linux/linux.ts";
import { say } from "./messages.ts";

/** A system that has no implementation of its own: what is refused or skipped there, and what Linux's code is left to try. */
export function unsupported(system: typeof Deno.build.os): Os {
  const tried = linux();
  return {
    serial: {
      ...tried.serial,
      isPort: () => false,
      list: () => [],
      dial({ path }, { events }) {
        let cancelled = false;
        queueMicrotask(() => cancelled || events.closed(say.at({ name: path, cause: say.noSerial })));
        return () => void (cancelled = true);
      },
    },
    ptys: { available: false, open: refuse, setUp: refuse, looksLikePty: () => false },
    // No cable is watched, and nothing keeps a write from arriving late.
    network: {
      cardOf: () => undefined,
      hasCarrier: () => undefined,
      watchCarrier: () => skip,
      listedAddresses: tried.network.listedAddresses,
      forbidLateDelivery: skip,
    },
    // No upgrade can pass, since it needs `replace` and `isRunning`.
    processes: {
      ...tried.processes,
      writeOutput: (stream, bytes) => Deno[stream].write(bytes),
      keepReturningMemory: () => skip,
      replace: refuse,
      isRunning: () => false,
    },
    signals: system === "windows"
      ? { onStop: (run) => Deno.addSignalListener("SIGINT", run), onReload: skip }
      : tried.signals,
    // A unit can be printed or written under a root. `checkCanInstall` finds no systemd.
    service: { ...tried.service, reportRunning: skip },
    // It knows only Linux's two forms of the file.
    executable: tried.executable,
    // It throws where the runtime has no Unix sockets, or the folder's path is too long for one.
    control: tried.control,
  };
}

function refuse(): never {
  throw new MessageError(say.noSerial);
}

function skip(): void {}
