/** The gas plant from the side, in greys, with room for the items of the picture. */

const GROUND = 400;
const LAMP_Y = 90;

const text = (x: number, y: number, words: string): string => `<text x="${x}" y="${y}">${words}</text>`;
const pipe = (path: string): string => `<path class="pipe" d="${path}"/><path class="bore" d="${path}"/>`;
const valve = (x: number, y: number): string =>
  `<path class="part" transform="translate(${x} ${y})" d="M-10-7V7L10-7V7zM0 0V-14M-6-14H6"/>`;

function sphere(x: number, name: string): string {
  return `<g transform="translate(${x} 262)">
    <path class="steel" d="M-58 20V138M58 20V138M-22 60V138M22 60V138"/>
    <path class="thin" d="M-58 80L-22 132M-22 80L-58 132M58 80L22 132M22 80L58 132"/>
    <circle r="68" class="vessel" fill="url(#round)"/>
    <path class="seam" d="M-68 0Q0 22 68 0M-54-41Q0-26 54-41M0-68Q-52 0 0 68M0-68Q52 0 0 68"/>
    <path class="thin" d="M-22-65V-80H22V-65M-22-73H22M-8-68V-80M8-68V-80"/>
    <text y="-4" class="name">${name}</text>
  </g>`;
}

function compressor(x: number): string {
  return `<g transform="translate(${x} 352)">
    <rect class="dark" x="-36" y="40" width="72" height="8"/>
    <rect class="part" x="4" y="12" width="30" height="28" rx="4"/>
    <path class="thin" d="M12 16V36M19 16V36M26 16V36"/>
    <circle class="vessel" fill="url(#round)" cx="-14" cy="18" r="21"/>
    <path class="thin" d="M-26 1L5 10M-26 35L5 26"/>
  </g>`;
}

function vaporiser(x: number): string {
  const fins = [-12, -4, 4, 12].map((dx) => `M${dx} 268V372`).join("");
  return `<g transform="translate(${x})">
    <path class="steel" d="M-14 380V400M14 380V400"/>
    <rect class="vessel" fill="url(#upright)" x="-20" y="258" width="40" height="124" rx="6"/>
    <path class="seam" d="${fins}"/>
  </g>`;
}

/** A detector on its post, with a line up to where its lamp stands. */
function detector(x: number, { y, footY = GROUND }: { y: number; footY?: number }): string {
  return `<path class="lead" d="M${x} ${y - 12}V${LAMP_Y}"/><path class="thin" d="M${x} ${y}V${footY}"/>
    <circle class="dark" cx="${x}" cy="${y}" r="9"/><circle cx="${x}" cy="${y}" r="3.5" fill="#fff"/>`;
}

const TANKER = `<g transform="translate(818 330)">
  <rect class="vessel" fill="url(#lying)" width="122" height="46" rx="22"/>
  <path class="seam" d="M30 0V46M92 0V46"/>
  <path class="part" d="M126 14H148L162 34V58H126z"/><path d="M133 20H145L154 34H133z" fill="#f8f9fa"/>
  <rect class="dark" x="4" y="48" width="122" height="7"/>
  ${
  [22, 46, 142].map((x) =>
    `<circle class="dark" cx="${x}" cy="59" r="11"/><circle cx="${x}" cy="59" r="4" fill="#d9dde1"/>`
  ).join("")
}
  <text x="61" y="28" class="name">LPG</text>
</g>`;

export const GAS_PLANT_DRAWING = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 1000 540">
<style>
  text { font: 600 12px sans-serif; fill: #6b747e; text-anchor: middle; letter-spacing: 1px }
  .name { font-size: 14px; fill: #4d5660 }
  .vessel, .part, .dark { stroke: #7d8691; stroke-width: 1.5; stroke-linejoin: round }
  .part { fill: #d5d9de }
  .dark { fill: #69727d; stroke: #69727d }
  .steel, .thin, .seam, .pipe, .bore, .lead { fill: none; stroke: #8f98a2; stroke-linejoin: round }
  .steel { stroke-width: 4 }
  .thin { stroke-width: 1.5 }
  .seam { stroke: #b4bbc3 }
  .pipe { stroke-width: 8 }
  .bore { stroke: #dfe3e7; stroke-width: 5 }
  .lead { stroke: #59626c; stroke-width: 1.5; stroke-dasharray: 2 4 }
</style>
<radialGradient id="round" cx=".36" cy=".3" r=".8"><stop stop-color="#fff"/><stop offset="1" stop-color="#c9ced5"/></radialGradient>
<linearGradient id="upright"><stop stop-color="#fafbfc"/><stop offset="1" stop-color="#ccd1d7"/></linearGradient>
<linearGradient id="lying" href="#upright" x2="0" y2="1"/>
<rect width="1000" height="540" fill="#f3f4f6"/>
<path d="M0 330Q120 250 260 300T520 280T780 290T1000 250V400H0z" fill="#eceef1"/>
<rect y="${GROUND}" width="1000" height="140" fill="#dde0e4"/>
<path class="thin" d="M0 ${GROUND}H1000"/>
<path d="M372 400V290L470 256L568 290V400z" fill="#e6e9ec" stroke="#a9b1ba" stroke-width="1.5"/>
<path class="steel" d="M364 293L470 256L576 293"/>
<path class="steel" d="M796 400V282M784 282H986M976 282V296"/>
${pipe("M96 328V366H400M246 328V366M410 352V318H590V366H612M492 352V318")}
${pipe("M630 260V232H770V353H820M680 260V232M680 232V200")}
${pipe("M648 366H662")}
${sphere(96, "T-101")}${sphere(246, "T-102")}
${compressor(424)}${compressor(506)}
${vaporiser(630)}${vaporiser(680)}
${valve(340, 366)}${valve(540, 318)}${valve(794, 353)}
<circle class="part" cx="680" cy="192" r="10"/><path class="thin" d="M680 192l5-6"/>
${TANKER}
${detector(171, { y: 338 })}${detector(470, { y: 292, footY: 258 })}
${detector(735, { y: 338 })}${detector(900, { y: 306, footY: 282 })}
${text(171, 422, "TANK FARM")}${text(470, 422, "COMPRESSOR HOUSE")}${text(672, 422, "VAPORISERS")}${
  text(886, 422, "LOADING BAY")
}
<rect x="16" y="440" width="640" height="86" rx="6" fill="#eef0f2" stroke="#c3c9d0"/>
<rect x="672" y="440" width="312" height="86" rx="6" fill="none" stroke="#a9b1ba" stroke-dasharray="5 4"/>
${text(80, 487, "CONTROL")}${text(730, 487, "DEMO")}
</svg>
`;
