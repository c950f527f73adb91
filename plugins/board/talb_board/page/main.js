// Puts the page together. It draws what the server says, and never times a station itself.

import { drawDetails } from "./details.js";
import { $, $$, counted, fill, h, toast } from "./dom.js";
import { chooseFile, showFiles, takeFiles } from "./files.js";
import { drawFinish, drawProgress } from "./finish.js";
import { letGo } from "./holding.js";
import "./keyboard.js";
import { drawLine, isFound, markChosen, reveal } from "./line.js";
import "./pointer.js";
import { showSaving } from "./saving.js";
import { showSettings } from "./settings.js";
import { act, follow, known, redraw, state, time, ui } from "./state.js";

const COMMANDS = {
  open: () => (state.board ? showFiles() : chooseFile(takeFiles, true)),
  demo: () => act("demo"),
  undo: () => act("undo"),
  redo: () => act("redo"),
  settings: showSettings,
  save: showSaving,
};

function draw() {
  const { board } = state;
  $("#welcome").hidden = Boolean(board);
  $("#app").hidden = !board;
  if (!board) return void (state.news?.length && toast([state.news]));
  document.title = `${board.name} – talb board`;
  document.body.classList.toggle("proposed", Boolean(state.answer));
  document.body.classList.toggle("searching", Boolean(state.search));
  drawHeader(board);
  drawProducts(board);
  drawLine();
  drawFinish();
  drawDetails();
}

function drawHeader(board) {
  const { figures } = board;
  $("#name").textContent = $("#name").title = board.name;
  const [kind, words] = verdict(board);
  Object.assign($("#verdict"), { className: kind, textContent: words });
  const moves = board.moves.filter((move) => move.from).length;
  const shown = [
    board.cycle_time > 0 && [time(board.cycle_time), board.type === "I" ? "cycle time" : "cycle time needed"],
    figures.is_late && [`▲ ${time(figures.finish)}`, "latest finish", "bad"],
    figures.stations && [`${figures.stations}`, `stations, ${figures.mated_stations} mated`],
    figures.stations && [`${(100 * figures.efficiency).toFixed(1)}%`, "efficiency"],
    figures.stations && board.has_running_line && !state.answer && [`${moves}`, moves === 1 ? "move" : "moves"],
  ];
  fill(
    $("#figures"),
    shown
      .filter(Boolean)
      .map(([value, label, kind]) => h("div", { className: kind ?? "" }, h("dt", label), h("dd", value))),
  );
  const isWaiting = Boolean(state.search || state.answer);
  $$("header nav button").forEach((button) => (button.disabled = isWaiting));
  for (const action of ["undo", "redo"]) {
    $(`#${action}`).disabled = isWaiting || !state[action];
    $(`#${action}`).title = state[action] && `${$(`#${action}`).ariaLabel}: ${state[action]}`;
  }
  $("[data-do=save]").disabled = isWaiting || !board.products.length;
}

function verdict(board) {
  const loose = board.tasks.length - known.at.size;
  if (state.answer) return ["offered", "talb’s answer, not yet taken"];
  if (!known.at.size) return ["", `${counted(loose, "task")}, no line yet`];
  if (board.is_valid) return board.type ? ["good", "✓ The line is valid"] : ["", "No cycle time is set"];
  return [
    "bad",
    `! ${[board.faults.length && counted(board.faults.length, "fault"), loose && `${counted(loose, "task")} to place`].filter(Boolean).join(", ")}`,
  ];
}

function drawProducts({ products }) {
  const button = ({ name, share }, index) =>
    h(
      "button",
      {
        "aria-pressed": index === ui.product,
        dataset: { key: `product ${index}` },
        onclick: () => ((ui.product = index), redraw()),
      },
      name,
      share !== null && h("small", ` ${Math.round(100 * share)}%`),
    );
  fill($("#products"), products.length > 1 && products.map(button));
}

/** What is drawn anew would lose the focus, so it is found again by its key. */
function keepingFocus(work) {
  return () => {
    const key = document.activeElement?.dataset?.key;
    work();
    if (key && document.activeElement === document.body)
      $$("[data-key]")
        .find((each) => each.dataset.key === key)
        ?.focus({ preventScroll: true });
  };
}

addEventListener("redraw", keepingFocus(draw));
addEventListener("progress", drawProgress);
addEventListener("changed", letGo);
addEventListener("changed", () => state.unopened && showFiles(state.unopened), { once: true });
addEventListener(
  "chosen",
  keepingFocus(() => {
    markChosen();
    // A finger that holds a task from the panel would lose it if that were drawn anew.
    if (document.body.classList.contains("holding")) return;
    drawDetails();
    $("#details").scrollTop = 0;
  }),
);

for (const button of $$("[data-do]")) button.onclick = () => COMMANDS[button.dataset.do]();
$("#toast").onclick = () => ($("#toast").hidden = true);

$("#find").oninput = () => (markChosen(), drawDetails());
$("#find").onkeydown = ({ key, target }) => {
  const found = state.board.tasks.filter(isFound);
  if (key !== "Enter" || !found.length) return;
  const next = found[(found.findIndex((task) => task.id === ui.task) + 1) % found.length];
  reveal({ task: known.tasks.has(target.value.trim()) ? target.value.trim() : next.id });
};

addEventListener("dragover", (event) => (event.preventDefault(), document.body.classList.add("dropping")));
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dropping");
  if (event.dataTransfer.files.length) takeFiles([...event.dataTransfer.files]);
});

follow();
