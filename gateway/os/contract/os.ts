import type { ControlSocket } from "./control_socket.ts";
import type { Executable } from "./executable.ts";
import type { Network } from "./network.ts";
import type { Processes, Signals } from "./processes.ts";
import type { Ptys, SerialPorts } from "./serial.ts";
import type { Service } from "./service.ts";

/** All that Twinline does differently from one operating system to the next. No function needs its `this`. */
export interface Os {
  serial: SerialPorts;
  ptys: Ptys;
  network: Network;
  processes: Processes;
  signals: Signals;
  service: Service;
  executable: Executable;
  control: ControlSocket;
}
