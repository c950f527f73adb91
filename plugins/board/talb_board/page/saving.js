// The dialog Download: the plan as files, and the workers' sheets on paper.

import { $, $$, counted, figure, fill, h, showDialog } from "./dom.js";
import { ask, report, request, state } from "./state.js";

const FILES = {
  xlsx: ["Workbook", "To print, to edit, and to open as next week’s running plan"],
  html: ["Page", "The picture of the line and the moves, to send to anyone"],
  json: ["JSON", "For other programs"],
};
// A landscape page, A4 or Letter, within its margins, in CSS pixels.
const PAGE_HEIGHT = 690;

export async function showSaving() {
  const { is_valid } = state.board;
  const offer = (title, about, onclick, disabled) =>
    h("button.offer", { onclick, disabled }, h("b", title), h("small", about));
  const printing = h("div.offers", is_valid && h("small", "Making the sheets…"));
  showDialog(
    "Take it away",
    h(
      "div.body",
      !is_valid && h("p.messages", "The line is not valid yet, so there is only the page, which marks its faults."),
      h(
        "div.offers",
        Object.entries(FILES).map(([suffix, words]) =>
          offer(...words, () => download(suffix), !is_valid && suffix !== "html"),
        ),
      ),
      is_valid && [h("h3", "The workers’ sheets"), printing],
    ),
  );
  if (!is_valid) return;
  const sheets = (await ask("sheets").catch(report)) ?? [];
  const changed = sheets.filter((sheet) => sheet.change);
  const stations = changed
    .map((sheet) => (changed.length > 6 ? sheet.station : `${sheet.station} (${sheet.change})`))
    .join(", ");
  fill(
    printing,
    offer(`Print all ${counted(sheets.length, "sheet")}`, "One page for each station", () => printSheets(sheets)),
    changed.length > 0 && offer(`Print the ${changed.length} that changed`, stations, () => printSheets(changed)),
  );
}

async function download(suffix) {
  document.body.classList.add("busy");
  try {
    const href = URL.createObjectURL(await (await request(`download?as=${suffix}`)).blob());
    h("a", { href, download: `${state.board.name}-plan.${suffix}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  } catch (error) {
    $("#dialog").close();
    report(error);
  } finally {
    document.body.classList.remove("busy");
  }
}

function printSheets(sheets) {
  $("#dialog").close();
  fill($("#paper"), sheets.map(paper));
  for (const sheet of $$("#paper > *")) {
    const overflows = () => sheet.offsetHeight > PAGE_HEIGHT || sheet.scrollWidth > sheet.offsetWidth;
    for (let size = 15; size >= 7 && overflows(); size -= 1) sheet.style.fontSize = `${size}pt`;
  }
  print();
}

function paper({ title, subtitle, rows, times, notes }) {
  const cell = (kind) => (value, column) =>
    h(
      kind === "heading" ? "th" : "td",
      { is: { time: times.includes(column) } },
      typeof value === "number" ? figure(value) : value,
    );
  return h(
    "section",
    h("h2", title),
    h("p", subtitle),
    h(
      "table",
      rows.map(([kind, cells]) => h(`tr.row-${kind}`, cells.map(cell(kind)))),
    ),
    notes.map((note) => h("p", note)),
  );
}

addEventListener("changed", () => fill($("#paper")));
