import abPlc5 from "./protocols/ab-plc5.yaml" with { type: "text" };
import fieldUnit from "./protocols/field-unit.yaml" with { type: "text" };
import melsecFormat1 from "./protocols/melsec-format1.yaml" with { type: "text" };
import modbusRtu from "./protocols/modbus-rtu.yaml" with { type: "text" };

/** The protocol files inside the executable, by the names that a site file gives them. */
export const SHIPPED_PROTOCOLS: Readonly<Record<string, string>> = {
  "ab-plc5": abPlc5,
  "field-unit": fieldUnit,
  "melsec-format1": melsecFormat1,
  "modbus-rtu": modbusRtu,
};
