// Draws the line: a lane for each station, and above them all stations at a glance.

import { $, $$, counted, figure, fill, h, icon } from "./dom.js";
import { act, canEdit, choose, known, state, time, ui } from "./state.js";

let horizon = 1;
const share = (value) => `${(100 * value) / horizon}%`;
const span = (start, length) => ({ left: share(start), width: share(length) });

export const laneOf = (station) => $(`.lane[data-station="${station}"]`);
export const boxOf = (task, within = $("#lanes")) => $$(".task", within).find((box) => box.dataset.task === task);

export function drawLine() {
  const { board } = state;
  const limit = board.products[ui.product]?.limit ?? 0;
  const ends = board.stations.map((station) => station.cycles[ui.product]?.end ?? 0);
  horizon = Math.max(board.cycle_time * 1.06, limit * 1.03, ...ends) || 1;
  const limits = [{ at: board.cycle_time, kind: "cycle" }];
  if (limit > board.cycle_time) limits.push({ at: limit, kind: "overload" });
  const mated = [];
  for (const station of board.stations) (mated[station.number - 1] ??= []).push(station);
  fill($("#axis"), h("span"), h("div.scale", ticks(limits)), h("span.end", "Ends at"));
  fill(
    $("#lanes"),
    mated.map((stations, index) => matedStation(stations, limits, index === mated.length - 1)),
  );
  fill(
    $("#overview"),
    mated.map((stations, index) => glance(stations, index === mated.length - 1, mated.length)),
  );
  $("#overview").style.setProperty("--cycle", board.cycle_time / horizon);
  $("#overview").hidden = !board.products.length;
  markChosen();
}

function ticks(limits) {
  if (!state.board.cycle_time) return [];
  const rough = 10 ** Math.floor(Math.log10(horizon / 3));
  const step = rough * [1, 2, 5, 10].find((factor) => horizon / (rough * factor) <= 8);
  const plain = Array.from({ length: Math.ceil(horizon / step) }, (_, n) => n * step).filter((at) =>
    limits.every((limit) => Math.abs(limit.at - at) > horizon / 16),
  );
  return [
    plain.map((at) => h("span", { style: { left: share(at) } }, figure(at))),
    limits.map(({ at, kind }) => h(`b.${kind}`, { style: { left: share(at) } }, time(at))),
  ];
}

function matedStation(stations, limits, isSpare) {
  const { number } = stations[0];
  const isEmpty = !isSpare && stations.every((station) => !station.cycles.length);
  const remove = { title: `Remove the empty mated station ${number}`, onclick: () => act("remove", { number }) };
  return h(
    "div.mated",
    { is: { spare: isSpare } },
    stations.map((station) => lane(station, limits, isSpare)),
    isEmpty && canEdit() && h("button.remove", remove, `Remove mated station ${number}`),
  );
}

function lane(station, limits, isSpare) {
  const cycle = station.cycles[ui.product];
  const idle = state.board.cycle_time - (cycle?.end ?? 0);
  const hint =
    station.state === "closed" ? "Closed" : isSpare ? "Drop a task here to add a station" : "Nobody works here";
  const head = {
    dataset: { key: `head ${station.id}` },
    title: `Lock or close station ${station.name}`,
    onclick: () => choose({ station: station.id }),
  };
  return h(
    `div.lane.side-${station.side}`,
    {
      dataset: { station: station.id },
      is: { closed: station.state === "closed", locked: station.state === "locked" },
    },
    h(
      "button.head",
      { ...head, tabIndex: -1, "aria-label": `Station ${station.name} ${station.person} ${station.state}`.trim() },
      h("b", station.name, station.state && icon(station.state === "locked" ? "lock" : "closed")),
      station.person && h("small", station.person),
    ),
    h(
      "div.track",
      !cycle && h("span.hint", hint),
      cycle && idle > horizon / 9 && h("span.idle", { style: span(cycle.end, idle) }, `${time(idle)} free`),
      cycle?.steps.map((step) => stepOf(step, station)),
      state.board.cycle_time > 0 && limits.map(({ at, kind }) => h(`i.limit.${kind}`, { style: { left: share(at) } })),
    ),
    ending(station, cycle),
  );
}

function ending(station, cycle) {
  if (!cycle) return h("div.end");
  const others = station.cycles.map((each, index) => each.is_over && state.board.products[index].name).filter(Boolean);
  const load = `${Math.round((100 * cycle.load) / state.board.cycle_time)}% work`;
  const limit = state.board.products[ui.product].limit;
  const note = cycle.is_over
    ? `${figure(cycle.end - limit)} over`
    : others.length
      ? `${counted(others.length, "model")} over`
      : load;
  const isOver = cycle.is_over || others.length > 0;
  return h(
    "div.end",
    { is: { over: isOver }, title: others.length ? `Too long for ${others.join(", ")}` : note },
    h("b", time(cycle.end)),
    h("small", isOver && "▲ ", note),
  );
}

function stepOf([id, start, length, setup, closing, wait, cause], station) {
  const setUp = (from, own) => own > 0 && h("i.setup", { style: span(from, own), title: `Set-up, ${time(own)}` });
  const waits = `Waits ${time(wait)}${cause && ` for ${cause}`}`;
  return [
    setUp(start - wait - setup, setup),
    wait > 0 &&
      h(
        "i.wait",
        { style: span(start - wait, wait), title: waits },
        wait > horizon / 8 && h("span", `waits ${time(wait)}`),
      ),
    box(known.tasks.get(id), station, start, length),
    setUp(start + length, closing),
  ];
}

function box(task, station, start, length) {
  const move = known.moves.get(task.id);
  const faults = known.faults.get(task.id) ?? [];
  const from = move && (move.from ? `moved from ${move.from}` : "new");
  const about = [
    `${task.id} ${task.name}`,
    time(length),
    `at ${station.name}`,
    from,
    task.is_pinned && "pinned",
    ...faults,
  ];
  const title = about.filter(Boolean).join(", ");
  return h(
    "button.task",
    {
      style: span(start, length),
      is: { bound: task.side !== "E", faulty: faults.length, thin: length < horizon / 40, changed: move },
      dataset: { task: task.id, key: `task ${station.side} ${task.id}` },
      tabIndex: -1,
      title,
      "aria-label": title,
    },
    h("span", h("b", task.id), ` · ${figure(length)}`, task.side === "L+R" && " · L+R"),
    h("span", task.name),
    h(
      "span.badges",
      task.ties.length > 0 && h("b.badge.tie", icon("tie")),
      move && h("b.badge.moved", move.from ? "➜" : "+"),
      task.is_pinned && h("b.badge.pin", icon("pin")),
      faults.length > 0 && h("b.badge.fault", "!"),
    ),
  );
}

function glance(stations, isSpare, count) {
  const bar = (station) => {
    const cycle = station.cycles[ui.product];
    const isFaulty = cycle?.steps.some(([task]) => known.faults.has(task));
    const title = `${station.name}: ${cycle ? `ends at ${time(cycle.end)}` : station.state || "empty"}${isFaulty ? ", has a fault" : ""}`;
    return h(
      `button.bar.side-${station.side}`,
      {
        dataset: { station: station.id },
        tabIndex: -1,
        title,
        "aria-label": title,
        onclick: () => reveal({ station: station.id }),
      },
      cycle && h("i.until", { style: { height: share(cycle.end) } }),
      cycle && h("i.load", { style: { height: share(cycle.load) } }),
      isFaulty && h("b.badge.fault", "!"),
      !isFaulty && station.state && icon(station.state === "locked" ? "lock" : "closed"),
    );
  };
  const { number } = stations[0];
  const isNamed = count <= 45 || number % 5 === 0;
  return h("div", h("div.bars", stations.map(bar)), h("small", isSpare ? "+" : isNamed && String(number)));
}

/** Chooses a task or a station, and scrolls to it. */
export function reveal(chosen) {
  choose(chosen);
  laneOf(chosen.station ?? known.at.get(chosen.task)?.id)?.scrollIntoView({ block: "center" });
}

/** Outlines the chosen task and those that it is tied to, and dims what the search box rules out. */
export function markChosen() {
  const task = known.tasks.get(ui.task);
  const boxes = $$("#lanes .task");
  const entry = boxes.find((each) => each.dataset.task === ui.task) ?? boxes[0];
  for (const each of boxes) {
    const id = each.dataset.task;
    each.classList.toggle("chosen", id === ui.task);
    each.classList.toggle("before", Boolean(task?.before.includes(id)));
    each.classList.toggle("after", Boolean(task?.after.includes(id)));
    each.classList.toggle("dim", !isFound(known.tasks.get(id)));
    each.tabIndex = each === entry ? 0 : -1;
  }
  for (const each of $$("[data-station]")) each.classList.toggle("chosen", each.dataset.station === ui.station);
}

export function isFound(task) {
  return `${task.id} ${task.name}`.toLowerCase().includes($("#find").value.trim().toLowerCase());
}
