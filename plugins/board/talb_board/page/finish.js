// The card "Let talb finish": what to ask for, how the search is getting on, and its answer.

import { $, counted, figure, fill, h, plain, sentence } from "./dom.js";
import { showSettings } from "./settings.js";
import { act, choose, state, time } from "./state.js";

const DOING = { repair: "Repairing the line", level: "Levelling the loads", best: "Looking for the best line" };
const wishes = { seconds: 10, moves: "" };

export function drawFinish() {
  $("#finish").className = state.answer ? "answer" : "";
  fill($("#finish"), state.search ? searching() : state.answer ? answered() : asking());
  if (state.search) drawProgress();
}

function asking() {
  const { board } = state;
  const news =
    state.news.length > 0 &&
    h(
      "p.news",
      { role: "status" },
      plain(state.news)
        .split("\n")
        .map((line) => h("span", line.startsWith("talb") ? line : sentence(line))),
    );
  if (!board.type) {
    return [
      h("h2", "What must the line achieve?"),
      h("p", "Give a cycle time, or a number of mated stations. Then talb can judge the line and improve it."),
      h("button.primary", { onclick: showSettings }, "Set the cycle time"),
    ];
  }
  const search = (aim) => () => {
    choose({});
    act("search", { aim, seconds: wishes.seconds, max_moves: wishes.moves === "" ? null : Number(wishes.moves) });
  };
  if (!board.products.length) {
    return [
      h("h2", "There is no line yet"),
      h("p", "Let talb propose one, or drag the tasks below onto the board."),
      h("button.primary", { onclick: search("best") }, "Balance the line"),
      news,
    ];
  }
  const offer = (aim, title, about, isApt) =>
    h(
      "button.offer",
      { onclick: search(aim), disabled: !isApt, is: { primary: aim === "repair" && isApt }, dataset: { key: aim } },
      h("b", title),
      h("small", about),
    );
  const pins = board.tasks.filter((task) => task.is_pinned).length;
  const locks = board.stations.filter((station) => station.state === "locked").length;
  const kept = [pins && counted(pins, "pinned task"), locks && counted(locks, "locked station")].filter(Boolean);
  return [
    h("h2", "Let talb finish"),
    h(
      "div.offers",
      offer("repair", "Repair", "fewest moves", !board.is_valid),
      offer("level", "Level", "even loads", board.is_valid),
      offer("best", "Best line", board.type === "I" ? "fewest stations" : "shortest cycle", true),
    ),
    h(
      "p.wishes",
      h(
        "label",
        "For up to ",
        h(
          "select",
          { onchange: (e) => (wishes.seconds = Number(e.target.value)), value: wishes.seconds },
          [3, 10, 30, 120].map((n) => h("option", { value: n }, `${n} s`)),
        ),
      ),
      h(
        "label",
        { title: "For Level and Best line" },
        "Most moves ",
        h("input", {
          type: "number",
          min: 0,
          placeholder: "any",
          value: wishes.moves,
          oninput: (e) => (wishes.moves = e.target.value),
        }),
      ),
    ),
    kept.length > 0 &&
      h(
        "p.kept",
        `It keeps ${kept.join(" and ")}. `,
        pins > 0 && h("button.link", { onclick: () => act("unpin_all") }, "Unpin all"),
      ),
    news,
  ];
}

function searching() {
  return [
    h("h2", `${DOING[state.search.aim]}…`),
    h("progress", { max: 1, "aria-label": "The search" }),
    h("p.so-far"),
    h("button", { onclick: () => act("stop"), dataset: { key: "stop" } }, "Stop"),
  ];
}

export function drawProgress() {
  const { spent, best, is_compiling, is_stopping } = state.search;
  let words = best ? `Best so far: ${best}` : "No valid line yet";
  if (is_compiling) words = "talb is compiling its search. That can take a minute, but only the first time.";
  if (is_stopping) words = "Stopping…";
  $("#finish progress").value = spent;
  $("#finish .so-far").textContent = words;
}

function answered() {
  const { board, answer } = state;
  const row = (title, key, shown = figure) =>
    h("tr", h("th", title), h("td", shown(answer.before[key])), h("td", h("b", shown(board.figures[key]))));
  return [
    h("h2", board.moves.length ? `talb would move ${counted(board.moves.length, "task")}` : "talb would move no task"),
    h("p", !board.moves.length && "Only the order of work or the people change. ", answer.verdict),
    h(
      "table",
      h("tr", h("td"), h("td", "Now"), h("td", "Then")),
      row("Stations", "stations"),
      row("Latest finish", "finish", time),
      row("Efficiency", "efficiency", (value) => `${(100 * value).toFixed(1)}%`),
      row("Smoothness (0 is even)", "smoothness"),
    ),
    h(
      "p.choices",
      h("button.primary", { onclick: () => act("take") }, "Take it"),
      h("button", { onclick: () => act("leave") }, "Leave it"),
    ),
  ];
}
