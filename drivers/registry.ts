import { cnetDriver } from "./cnet/driver.ts";
import { customDriver } from "./custom/driver.ts";
import { df1Driver } from "./df1/driver.ts";
import type { PolledDriver } from "./driver.ts";
import { fenetDriver } from "./fenet/driver.ts";
import { goldsecDriver } from "./goldsec/driver.ts";
import { modbusDriver } from "./modbus/driver.ts";
import { relayBoardDriver } from "./relay_board/driver.ts";

/** The drivers that a site file can name without a plug-in. */
export const BUILT_IN_DRIVERS: PolledDriver[] = [
  modbusDriver,
  df1Driver,
  cnetDriver,
  fenetDriver,
  goldsecDriver,
  relayBoardDriver,
  customDriver,
];
