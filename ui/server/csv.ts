export { CSV_START, csvRow } from "../../gateway/formats/sheets/csv.ts";

/** The headers of a download. */
export function downloadHeaders(
  name: string,
  { ending, type }: { ending: string; type: string },
): Record<string, string> {
  const [plain, encoded] = [name.replace(/[^\w.-]/g, "_"), encodeURIComponent(name)];
  return {
    "content-type": type,
    "content-disposition": `attachment; filename="${plain}.${ending}"; filename*=UTF-8''${encoded}.${ending}`,
  };
}

export function csvHeaders(name: string): Record<string, string> {
  return downloadHeaders(name, { ending: "csv", type: "text/csv; charset=utf-8" });
}

/** Zones change their offset only on a quarter of an hour, and asking Intl for every row is slow. */
const QUARTER_MS = 15 * 60_000;

/** Gives times as `2026-01-31 18:00:00.000` in a zone, which a spreadsheet reads as a date. */
export function localTimes(timeZone: string): (timeMs: number) => string {
  const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  let quarter = NaN;
  let offsetMs = 0;
  return (timeMs) => {
    if (Math.floor(timeMs / QUARTER_MS) !== quarter) {
      quarter = Math.floor(timeMs / QUARTER_MS);
      const [, sign = "+", hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(format.format(timeMs)) ?? [];
      offsetMs = (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
    }
    return new Date(timeMs + offsetMs).toISOString().replace("T", " ").slice(0, -1);
  };
}
