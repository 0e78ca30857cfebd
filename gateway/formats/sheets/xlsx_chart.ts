/** A chart of a sheet's own cells, so that it follows a correction. */
import { escaped, letters, RELATIONS, relationships, SCHEMAS } from "./xlsx_xml.ts";

/** Rows count from 1, and columns from 0. Column 0 names the points, and the row above the first names each series. */
export interface Chart {
  kind: "bar" | "line";
  columns: number[];
  firstRow: number;
  lastRow: number;
  /** The row above it. */
  underRow: number;
  /** The format of the points' names. */
  format: string;
  unit?: string;
}

const DRAWING = `xmlns:a="${SCHEMAS}/drawingml/2006/main" xmlns:r="${RELATIONS}"`;
const CHART = `${SCHEMAS}/drawingml/2006/chart`;
const COLOURS = ["12409E", "00875A", "B02FA6", "555555", "8A5A2B", "0086A8", "6B7700", "6B46E0"];
/** 24 by 9 cm, in English Metric Units. */
const EXTENT = 'cx="8640000" cy="3240000"';

/** The parts that put it on the sheet of that name. */
export function chartParts(chart: Chart, sheet: string): Record<string, string> {
  return {
    "xl/worksheets/_rels/sheet1.xml.rels": relationships({ drawing: "../drawings/drawing1.xml" }),
    "xl/drawings/_rels/drawing1.xml.rels": relationships({ chart: "../charts/chart1.xml" }),
    "xl/drawings/drawing1.xml":
      `<wsDr xmlns="${SCHEMAS}/drawingml/2006/spreadsheetDrawing" ${DRAWING}><oneCellAnchor>` +
      `<from><col>0</col><colOff>0</colOff><row>${chart.underRow}</row><rowOff>0</rowOff></from><ext ${EXTENT}/>` +
      '<graphicFrame><nvGraphicFramePr><cNvPr id="1" name="Chart"/><cNvGraphicFramePr/></nvGraphicFramePr><xfrm/>' +
      `<a:graphic><a:graphicData uri="${CHART}"><c:chart xmlns:c="${CHART}" r:id="rId1"/></a:graphicData></a:graphic>` +
      "</graphicFrame><clientData/></oneCellAnchor></wsDr>",
    "xl/charts/chart1.xml": chartXml(chart, sheet),
  };
}

function chartXml({ kind, columns, firstRow, lastRow, format, unit }: Chart, sheet: string): string {
  const cells = (column: number, [from, to]: number[]): string =>
    `<f>'${escaped(sheet)}'!$${letters(column)}$${from}:$${letters(column)}$${to}</f>`;
  const series = columns.map((column, at) => {
    const fill = `<a:solidFill><a:srgbClr val="${COLOURS[at % COLOURS.length]}"/></a:solidFill>`;
    return `<ser><idx val="${at}"/><order val="${at}"/><tx><strRef>${
      cells(column, [firstRow - 1, firstRow - 1])
    }</strRef></tx>` +
      (kind === "bar"
        ? `<spPr>${fill}</spPr>`
        : `<spPr><a:ln w="19050">${fill}</a:ln></spPr><marker><symbol val="none"/></marker>`) +
      `<cat><numRef>${cells(0, [firstRow, lastRow])}</numRef></cat><val><numRef>${
        cells(column, [firstRow, lastRow])
      }</numRef></val>` +
      `${kind === "bar" ? "" : '<smooth val="0"/>'}</ser>`;
  });
  const grouping = kind === "bar" ? '<barDir val="col"/><grouping val="clustered"/>' : '<grouping val="standard"/>';
  const axis = (id: number, side: string): string =>
    `<axId val="${id}"/><scaling><orientation val="minMax"/></scaling><delete val="0"/><axPos val="${side}"/>`;
  const title = unit
    ? `<title><tx><rich><a:bodyPr/><a:p><a:r><a:t>${
      escaped(unit)
    }</a:t></a:r></a:p></rich></tx><overlay val="0"/></title>`
    : "";
  return `<chartSpace xmlns="${CHART}" ${DRAWING}><roundedCorners val="0"/><chart><autoTitleDeleted val="1"/><plotArea>` +
    `<${kind}Chart>${grouping}<varyColors val="0"/>${series.join("")}<axId val="1"/><axId val="2"/></${kind}Chart>` +
    `<catAx>${
      axis(1, "b")
    }<numFmt formatCode="${format}" sourceLinked="0"/><tickLblPos val="low"/><crossAx val="2"/><auto val="0"/></catAx>` +
    `<valAx>${
      axis(2, "l")
    }<majorGridlines/>${title}<numFmt formatCode="General" sourceLinked="0"/><crossAx val="1"/><crossBetween val="between"/></valAx>` +
    '</plotArea><legend><legendPos val="b"/><overlay val="0"/></legend><dispBlanksAs val="gap"/></chart></chartSpace>';
}
