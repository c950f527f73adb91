// All that a pointer can do with a task, by keys.

import { $, $$ } from "./dom.js";
import { aim, drop, held, lastSlot, letGo, pickUp, showAt } from "./holding.js";
import { laneOf } from "./line.js";
import { act, canEdit, choose, known, state, ui } from "./state.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const clamped = (value, most) => Math.min(Math.max(value, 0), most);

document.addEventListener("keydown", (event) => {
  if (!state.board || $("#dialog").open || event.altKey || event.target.matches("input, select")) return;
  const run = event.ctrlKey || event.metaKey ? history(event) : held ? whileHeld(event) : whileFree(event);
  if (!run) return;
  event.preventDefault();
  run();
});

function history({ key, shiftKey }) {
  const action = { z: shiftKey ? "redo" : "undo", y: "redo" }[key.toLowerCase()];
  return action && (() => act(action));
}

function whileHeld({ key }) {
  if (key === "Escape" || key === "Tab") return letGo;
  // Quick fingers are ahead of the server's places, so each key waits its turn.
  const inTurn = (step) => () => (held.ready = held.ready.then(() => held && step()));
  if (key === " " || key === "Enter") return inTurn(drop);
  return ARROWS[key] && inTurn(() => steer(...ARROWS[key]));
}

function whileFree({ key, target }) {
  if (key === "Escape") return () => choose({});
  if (key === "/") return () => $("#find").focus();
  if (key === "p" && ui.task && canEdit()) return () => act("pin", { task: ui.task });
  if (target.matches(".task, .loose") && (key === " " || key === "Enter") && canEdit()) return () => lift(target);
  return target.matches(".task, .head") && ARROWS[key] && (() => walk(target, ...ARROWS[key]));
}

function lift(element) {
  const { task } = element.dataset;
  const home = element.closest(".lane")?.dataset.station;
  pickUp(task);
  held.ready = held.ready.then(() => {
    if (!held) return;
    if (home)
      return aimAndShow(
        home,
        known.stations.get(home).cycles[0].steps.findIndex(([id]) => id === task),
      );
    const stations = Object.keys(held.places);
    const first = stations.find((station) => held.places[station].slots.length) ?? stations[0];
    aimAndShow(first, lastSlot(first));
  });
}

function steer(across, down) {
  if (!held.target) return;
  const stations = Object.keys(held.places);
  const station = stations[clamped(stations.indexOf(held.target.station) + down, stations.length - 1)];
  aimAndShow(station, down ? lastSlot(station) : clamped(held.target.slot + across, held.places[station].tasks.length));
}

function aimAndShow(station, slot) {
  aim(station, slot);
  laneOf(station).scrollIntoView({ block: "nearest" });
  const { left, bottom } = $(".caret").getBoundingClientRect();
  showAt(left, bottom - 14);
}

/** To the neighbour along the lane, or to the nearest in the next lane. A lane begins with its name. */
function walk(from, across, down) {
  const lanes = $$(".lane");
  const lane = lanes[clamped(lanes.indexOf(from.closest(".lane")) + down, lanes.length - 1)];
  const stops = $$(".head, .task", lane);
  const distance = (each) => Math.abs(each.getBoundingClientRect().left - from.getBoundingClientRect().left);
  const next = down
    ? stops.toSorted((a, b) => distance(a) - distance(b))[0]
    : stops[clamped(stops.indexOf(from) + across, stops.length - 1)];
  choose(next.dataset.task ? { task: next.dataset.task } : { station: lane.dataset.station });
  next.focus();
}
