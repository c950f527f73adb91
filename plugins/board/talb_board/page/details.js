// The side panel: the chosen task or station, the faults, the tasks without a station, the moves.

import { $, counted, figure, fill, h, icon, sentence } from "./dom.js";
import { isFound, reveal } from "./line.js";
import { act, ask, canEdit, choose, known, state, time, ui } from "./state.js";

const SIDES = { L: "Left only", R: "Right only", E: "Either", "L+R": "Both workers together" };
const MOST_LISTED = 200;

const warning = h("section", { hidden: true });

addEventListener("changed", () => {
  const { version, board, form } = state;
  warning.hidden = true;
  if (!board?.is_valid || !form.overload) return;
  setTimeout(async () => {
    const found = version === state.version && (await ask("warning").catch(() => null));
    if (!found?.text || found.version !== state.version) return;
    const [first, ...rest] = found.text.split(". ");
    fill(warning, h("details.warning", h("summary", first), rest.join(". ")));
    warning.hidden = false;
  }, 300);
});

export function drawDetails() {
  const chosen = ui.task
    ? aboutTask(known.tasks.get(ui.task))
    : ui.station && aboutStation(known.stations.get(ui.station));
  fill($("#details"), chosen, faults(), warning, loose(), moves(), !chosen && help());
}

const button = (key, label, action, args) =>
  h("button", { onclick: () => act(action, args), disabled: !canEdit(), dataset: { key } }, label);
const card = (title, ...content) =>
  h(
    "section.card",
    h("h2", title),
    content,
    h("button.round.quiet", { "aria-label": "Close", onclick: () => choose({}) }, "✕"),
  );
const item = (kind, id, note) =>
  h("li", h(kind, { dataset: { task: id } }, h("b", id), h("span", known.tasks.get(id).name), h("small", note)));
const listed = (tag, items, draw) =>
  h(
    tag,
    items.slice(0, MOST_LISTED).map(draw),
    items.length > MOST_LISTED && h("li.more", `and ${items.length - MOST_LISTED} more`),
  );

function picker(label, key, value, options, onchange) {
  const select = h(
    "select",
    {
      value,
      disabled: !canEdit(),
      dataset: { key },
      "aria-label": label,
      onchange: (event) => onchange(event.target.value),
    },
    !value && h("option", { value: "", disabled: true }, "none"),
    options,
  );
  return h("label", `${label} `, select);
}

function aboutTask(task) {
  const { board, form } = state;
  const station = known.at.get(task.id);
  const move = known.moves.get(task.id);
  const tied = (ids) =>
    ids.map((id) =>
      h(
        "button.link",
        { dataset: { task: id }, title: known.tasks.get(id).name },
        `${id} (${known.at.get(id)?.name ?? "no station"})`,
      ),
    );
  const times = task.times.map((each, model) =>
    h("div", time(each), task.times.length > 1 && h("small", ` ${form.models[model]}`)),
  );
  const facts = [
    ["Time", times],
    ["Side", SIDES[task.side]],
    ["Moved from", move?.from ?? ""],
    ["Comes after", tied(task.before), "before"],
    ["Comes before", tied(task.after), "after"],
    ...task.ties.map((tie) => ["Restriction", tie]),
  ];
  const data = task.data.filter(([column]) => !/^current (mated )?(station|side)$/i.test(column));
  const stations = board.stations.map((each) => h("option", { value: each.id }, each.name));
  return card(
    `${task.id} ${task.name}`,
    h(
      "p.choices",
      picker(
        "Station",
        "station",
        station?.id ?? "",
        stations,
        async (to) => (await act("move", { task: task.id, station: to })) && reveal({ task: task.id }),
      ),
      station && button("pin", [icon("pin"), task.is_pinned ? "Unpin" : "Pin here"], "pin", { task: task.id }),
    ),
    known.faults.get(task.id)?.map((text) => h("p.bad", `${sentence(text)}.`)),
    h(
      "dl.facts",
      facts
        .filter(([, value]) => value.length)
        .map(([label, value, kind]) => [h("dt", label, kind && h(`i.key.${kind}`)), h("dd", value)]),
    ),
    data.length > 0 && h("p.muted", data.map(([column, value]) => `${column}: ${value}`).join(" · ")),
  );
}

function aboutStation(station) {
  const cycle = station.cycles[ui.product];
  const args = { station: station.id };
  const where = (name) =>
    state.board.stations
      .filter((each) => each.person === name)
      .map((each) => each.name)
      .join(", ") || "free";
  const people = state.board.people.map((name) => h("option", { value: name }, `${name} (${where(name)})`));
  return card(
    `Station ${station.name}`,
    h(
      "p.choices",
      cycle && button("lock", [icon("lock"), station.state === "locked" ? "Unlock" : "Lock"], "lock", args),
      button("close", [icon("closed"), station.state === "closed" ? "Reopen" : "Close station"], "close", args),
    ),
    h("p.muted", "A locked station keeps its tasks and their order. At a closed one nobody works."),
    cycle &&
      people.length > 0 &&
      h(
        "p",
        picker("Worker", "worker", station.person, people, (name) => act("assign", { ...args, name })),
      ),
    cycle && listed("ol.list", cycle.steps, ([id, , length]) => item("button", id, time(length))),
  );
}

function faults() {
  const all = state.board.faults;
  const fault = ({ text, tasks }) =>
    h(
      "li",
      h(
        "button",
        { onclick: () => tasks.length && reveal({ task: tasks[0] }) },
        h("b.badge.fault", "!"),
        h("span", `${sentence(text)}.`),
      ),
    );
  return all.length > 0 && h("section.faults", h("h2", counted(all.length, "fault")), listed("ul.list", all, fault));
}

function loose() {
  const tasks = state.board.tasks.filter((task) => !known.at.has(task.id));
  const draw = (task) => item("button.loose", task.id, figure(Math.max(...task.times)));
  return (
    tasks.length > 0 &&
    h(
      "section",
      h("h2", `${counted(tasks.length, "task")} without a station`),
      listed("ul.list", tasks.filter(isFound), draw),
    )
  );
}

function moves() {
  const { board, answer } = state;
  if (!board.products.length) return null;
  const adopt = h(
    "button.link",
    { onclick: () => act("run_today"), disabled: !canEdit() },
    "Make this the running line",
  );
  if (!board.has_running_line && !answer)
    return h("section", h("h2", "Moves"), h("p.muted", "There is no running line to count moves from."), adopt);
  if (!board.moves.length)
    return !answer && h("section", h("h2", "No moves"), h("p.muted", "Each task is where it is on the running line."));
  const count = counted(board.moves.filter((move) => move.from).length, "move");
  return h(
    "section.moves",
    h("h2", answer ? "What would move" : `${count} from the running line`),
    listed("ul.list", board.moves, (move) => item("button", move.task, `${move.from || "new"} → ${move.to}`)),
    !answer && adopt,
  );
}

function help() {
  if (!canEdit() || !state.board.products.length) return null;
  const key = (text) => h("kbd", text);
  return h(
    "section.help",
    h("h2", "How it works"),
    h(
      "p",
      h("b", "Drag a task"),
      " to another station, or onto a bar at the top. It is pinned there, so talb will work around it.",
    ),
    h(
      "p",
      h("b", "Choose a station’s name"),
      " to lock or close it",
      state.board.people.length > 0 && ", or to change its worker",
      ".",
    ),
    h(
      "p",
      h("b", "By keyboard:"),
      " arrows go from task to task. ",
      key("Space"),
      " picks one up and puts it down, ",
      key("Esc"),
      " puts it back, ",
      key("P"),
      " pins it.",
    ),
  );
}
