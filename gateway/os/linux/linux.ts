import type { Os } from "../contract/os.ts";
import { cardOf, hasCarrier, watchCarrier } from "./carrier.ts";
import { postToSocket, serveOnSocket } from "./control_socket.ts";
import { ownExecutable, partsAreWhole, processorOf, pruneUnpacked, swapExecutable } from "./executable.ts";
import { listedAddresses } from "./hosts.ts";
import * as installer from "./installer.ts";
import { openFiles } from "./open_files.ts";
import { writeOutput } from "./output.ts";
import { isRunning, keepReturningMemory, kill, replaceProcess, startDetached } from "./process.ts";
import { looksLikePty, openPty, setUpPty } from "./pty.ts";
import { deviceOf, EXAMPLE_URL, isSerialPort, listSerialPorts, looksLikePort, parsePortPath } from "./serial_ports.ts";
import { onReload, onStop } from "./signals.ts";
import { forbidLateDelivery } from "./socket_options.ts";
import { reportToSystemd, underSystemd } from "./systemd.ts";
import { dialTty } from "./tty.ts";

/** Linux with systemd. The C library is not loaded until a call needs it. */
export function linux(): Os {
  return {
    serial: {
      exampleUrl: EXAMPLE_URL,
      parsePath: parsePortPath,
      looksLikePort,
      isPort: isSerialPort,
      deviceOf,
      list: listSerialPorts,
      dial: dialTty,
    },
    ptys: { available: true, open: openPty, setUp: setUpPty, looksLikePty },
    network: { cardOf, hasCarrier, watchCarrier, listedAddresses, forbidLateDelivery },
    processes: {
      userId: () => Deno.uid(),
      openFiles,
      writeOutput,
      keepReturningMemory,
      replace: replaceProcess,
      startDetached,
      isRunning,
      kill,
    },
    signals: { onStop, onReload },
    service: {
      manager: "systemd",
      defaultDataFolder: "/var/lib/twinline",
      logCommand: "journalctl -u twinline",
      isSupervised: underSystemd,
      reportRunning: reportToSystemd,
      definition: installer.unitFor,
      checkCanInstall: installer.checkCanInstall,
      folderProblem: installer.folderProblem,
      write: installer.writeService,
      start: installer.startService,
      startCommands: installer.startCommands,
    },
    executable: {
      processor: Deno.build.arch,
      ownPath: ownExecutable,
      processorOf,
      partsAreWhole,
      swap: swapExecutable,
      pruneUnpacked,
    },
    control: { serve: serveOnSocket, post: postToSocket },
  };
}
