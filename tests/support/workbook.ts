import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";

const python = (code, input) => spawnSync("/usr/bin/python3", ["-c", code], { input, encoding: "utf8" });

/** The reason to skip a test that reads a workbook, for `testUnless`. */
export const noOpenpyxl = python("import openpyxl").status === 0 ? undefined : "needs python3-openpyxl";

const READ = `
import io, json, sys, warnings, openpyxl
warnings.simplefilter("error")
file = sys.stdin.buffer.read()
sheet, written = (openpyxl.load_workbook(io.BytesIO(file), data_only=only).active for only in (True, False))
print(json.dumps({
    "rows": list(sheet.values),
    "formulas": [cell.value for row in written for cell in row if cell.data_type == "f"],
    "series": [series.val.numRef.f for chart in written._charts for series in chart.series],
}, default=lambda date: {"date": date.isoformat()}))`;

/**
 * A workbook as openpyxl reads it: its `rows`, its `formulas` and the cells of its chart's `series`. A date is
 * `{date}`.
 */
export function readWorkbook(bytes) {
  const { status, stdout, stderr } = python(READ, bytes);
  assert.equal(status, 0, stderr);
  return JSON.parse(stdout);
}
