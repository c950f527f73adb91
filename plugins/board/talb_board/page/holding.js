// A task in the hand: where it may go, where it is aimed, and what would come of it.
// The mouse, a finger and the keyboard all work through these few functions.

import { $, $$, counted, fill, h, say } from "./dom.js";
import { boxOf, laneOf } from "./line.js";
import { act, ask, choose, known, report, state, time, ui } from "./state.js";

/** `places` comes from the server: for each station, its other tasks and the slots that are allowed. */
export let held = null;

export async function pickUp(task) {
  const own = (held = { task, places: null, target: null, outcome: null });
  document.body.classList.add("holding");
  choose({ task });
  $$("#lanes .task").forEach((box) => box.classList.toggle("lifted", box.dataset.task === task));
  own.ready = ask("places", { task }).then(
    (places) => held === own && showPlaces((own.places = places)),
    (error) => (letGo(), report(error)),
  );
  describe();
  await own.ready;
}

function showPlaces(places) {
  for (const element of $$("[data-station]")) {
    const place = places[element.dataset.station];
    element.classList.add(place?.slots.length ? "allowed" : "barred");
    const track = element.querySelector(".track");
    if (!track || !place) continue;
    if (place.why_not) track.append(h("span.why.aid", `✕ ${place.why_not}`));
    const edges = edgesOf(element.dataset.station);
    track.append(...place.slots.map((slot) => h("i.slot.aid", { style: { left: `${edges[slot].left}px` } })));
  }
}

/** For each slot of a station: where it is in the track, and up to where a pointer means it. */
function edgesOf(station) {
  const lane = laneOf(station);
  const boxes = held.places[station].tasks.map((task) => boxOf(task, lane)).filter(Boolean);
  const last = boxes.at(-1);
  return [
    ...boxes.map((box) => ({ left: box.offsetLeft, until: box.offsetLeft + box.offsetWidth / 2 })),
    { left: last ? last.offsetLeft + last.offsetWidth : 0, until: Infinity },
  ];
}

/** The slot that a pointer means. At another station it snaps to one that precedence allows. */
export function slotAt(station, x) {
  const left = laneOf(station).querySelector(".track").getBoundingClientRect().left;
  const slot = edgesOf(station).findIndex((edge) => x - left < edge.until);
  const { slots } = held.places[station];
  if (!slots.length || known.at.get(held.task)?.id === station) return slot;
  return Math.min(Math.max(slot, slots[0]), slots.at(-1));
}

export function lastSlot(station) {
  const { slots, tasks } = held.places[station];
  return slots.at(-1) ?? tasks.length;
}

export function aim(station, slot) {
  if (held.target?.station === station && held.target?.slot === slot) return;
  $(".caret")?.remove();
  $$("[data-station]").forEach((each) => each.classList.toggle("aimed", each.dataset.station === station));
  Object.assign(held, { target: station ? { station, slot } : null, outcome: null });
  if (station) {
    laneOf(station)
      .querySelector(".track")
      .append(h("i.caret.aid", { style: { left: `${edgesOf(station)[slot].left}px` } }));
    tryOut();
  }
  describe();
}

let isTrying = false;

/** One trial at a time, and always of the latest target, so that the drop need not queue. */
async function tryOut() {
  if (isTrying) return;
  isTrying = true;
  const { task, target } = held;
  const outcome = await ask("trial", { task, ...target }).catch(() => null);
  isTrying = false;
  if (held?.target === target) {
    held.outcome = outcome;
    describe();
  } else if (held?.target) {
    tryOut();
  }
}

function describe() {
  const { task, target, outcome, places } = held;
  const lines = [h("b", `${task} ${known.tasks.get(task).name}`)];
  if (target) {
    const { tasks, slots, why_not } = places[target.station];
    const order = target.slot ? `, after ${tasks[target.slot - 1]}` : tasks.length ? ", first" : "";
    const ends = outcome ? `: ends at ${time(outcome.ends[ui.product] ?? outcome.ends[0])}` : "";
    lines.push(h("span", `To ${known.stations.get(target.station).name}${order}${ends}`));
    if (!slots.includes(target.slot)) lines.push(h("span.bad", `✕ ${why_not || "precedence forbids this order"}`));
    else if (outcome) lines.push(judged(outcome.faults, state.board.faults.length));
  }
  fill($("#held"), lines);
  $("#held").hidden = false;
  say(lines.map((line) => line.textContent).join(". "));
}

function judged(faults, before) {
  if (!faults) return h("span.good", "✓ It fits");
  if (faults > before) return h("span.bad", `! ${counted(faults - before, "new fault")}`);
  return h("span.good", faults < before ? `✓ Mends ${counted(before - faults, "fault")}` : "✓ No more faults than now");
}

export function showAt(x, y) {
  const left = Math.max(4, Math.min(x + 14, innerWidth - 290));
  Object.assign($("#held").style, { left: `${left}px`, top: `${y > innerHeight - 110 ? y - 96 : y + 22}px` });
}

export async function drop() {
  const { task, target } = held;
  letGo();
  choose({ task });
  if (target && (await act("move", { task, ...target }))) {
    const box = boxOf(task, laneOf(target.station));
    box?.focus({ preventScroll: true });
    box?.scrollIntoView({ block: "nearest" });
    say(`${state.undo}. ${$("#verdict").textContent}`);
  }
}

export function letGo() {
  held = null;
  $("#held").hidden = true;
  document.body.classList.remove("holding");
  $$(".aid").forEach((each) => each.remove());
  $$(".allowed, .barred, .aimed, .lifted").forEach((each) =>
    each.classList.remove("allowed", "barred", "aimed", "lifted"),
  );
}
