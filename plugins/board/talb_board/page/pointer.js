// Dragging by mouse, pen or finger. A finger rests on a task for a moment first, or else it scrolls.

import { $ } from "./dom.js";
import { aim, drop, held, lastSlot, letGo, pickUp, showAt, slotAt } from "./holding.js";
import { reveal } from "./line.js";
import { canEdit, choose } from "./state.js";

const REST = 250; // ms
const JITTER = 6; // px
const EDGE = 48; // px from the top or bottom, within which the line scrolls

let press = null;
let hasDragged = false;

document.addEventListener("pointerdown", (event) => {
  hasDragged = false;
  if (held && !press) letGo();
  const element = event.target.closest("[data-task]");
  if (!element || event.button !== 0 || press || !canEdit()) return;
  const { clientX: x, clientY: y, pointerId } = event;
  const own = (press = {
    task: element.dataset.task,
    pointerId,
    x,
    y,
    from: { x, y },
    isTouch: event.pointerType === "touch",
  });
  if (own.isTouch) setTimeout(() => press === own && !own.isDragging && begin(), REST);
});

document.addEventListener("pointermove", (event) => {
  if (press?.pointerId !== event.pointerId) return;
  Object.assign(press, { x: event.clientX, y: event.clientY });
  const [across, down] = [Math.abs(press.x - press.from.x), Math.abs(press.y - press.from.y)];
  press.hasMoved ||= Math.hypot(across, down) > JITTER;
  if (press.isDragging) follow(press);
  else if (press.hasMoved && press.isTouch && down > across) press = null;
  else if (press.hasMoved) begin();
});

document.addEventListener("pointerup", async (event) => {
  if (press?.pointerId !== event.pointerId) return;
  const own = press;
  press = null;
  if (!own.isDragging || !held) return;
  await held.ready;
  follow(own);
  if (held) drop();
});

document.addEventListener("pointercancel", () => {
  if (press?.isDragging) letGo();
  press = null;
});

// Once a task is held, the finger must neither scroll the page nor open a menu.
document.addEventListener("touchmove", (event) => press?.isDragging && event.preventDefault(), { passive: false });
document.addEventListener("contextmenu", (event) => press?.isTouch && event.preventDefault());

document.addEventListener("click", ({ target, detail }) => {
  const element = target.closest("[data-task]");
  if (held || (hasDragged && detail > 0)) return;
  if (element) (element.matches(".task") ? choose : reveal)({ task: element.dataset.task });
  else if (target.matches(".track, .hint, .idle, #lanes")) choose({});
});

function begin() {
  const own = press;
  own.isDragging = hasDragged = true;
  showAt(own.x, own.y);
  pickUp(own.task).then(() => press === own && follow(own));
  requestAnimationFrame(scrollAtEdges);
}

function follow({ x, y, hasMoved }) {
  if (!held) return;
  showAt(x, y);
  if (!held.places || !hasMoved) return;
  const over = document.elementFromPoint(x, y)?.closest("[data-station]");
  const station = over?.dataset.station;
  if (!held.places[station]) aim(null);
  else aim(station, over.matches(".lane") ? slotAt(station, x) : lastSlot(station));
}

function scrollAtEdges() {
  if (!press?.isDragging || !held) return;
  const { top, bottom, right } = $("#scroller").getBoundingClientRect();
  const { x, y, from } = press;
  // Not while the task is only moved along its own lane, which may lie at the edge.
  if (x < right && y > top && Math.abs(y - from.y) > 16) {
    const pull = Math.max(0, y - (bottom - EDGE)) - Math.max(0, top + EDGE - y);
    if (pull) ($("#scroller").scrollBy(0, Math.min(pull, 2 * EDGE) / 4), follow(press));
  }
  requestAnimationFrame(scrollAtEdges);
}
