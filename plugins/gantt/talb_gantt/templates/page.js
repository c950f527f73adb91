"use strict";
const tasks = JSON.parse(document.getElementById("tasks").textContent);
tasks.forEach((task) => (task.after = []));
tasks.forEach((task, number) => task.before.forEach((other) => tasks[other].after.push(number)));

// Without this script, every model is shown, one below the other.
const buttons = [...document.querySelectorAll("nav button")];
function choose(chosen) {
  buttons.forEach((button) => button.setAttribute("aria-pressed", button.value === chosen));
  document.querySelectorAll(".model").forEach((section) => {
    section.classList.toggle("away", section.dataset.model !== chosen);
  });
}
buttons.forEach((button) => button.addEventListener("click", () => choose(button.value)));
document.querySelector("nav")?.removeAttribute("hidden");
choose(document.querySelector("nav")?.dataset.first ?? "0");

const tip = document.getElementById("tip");
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children); // Strings become text nodes, never markup.
  return made;
}

// The load chart takes its colours from a column of task data, or else keeps those it was drawn in.
const colourings = JSON.parse(document.getElementById("colourings").textContent);
function colour(chosen) {
  const colouring = colourings[chosen - 1];
  document.querySelectorAll(".loads [data-task]").forEach((box) => {
    box.style.fill = colouring?.fills[box.dataset.task] ?? "";
  });
  document.querySelectorAll(".colouring").forEach((row) => {
    const model = row.closest(".model").dataset.model;
    const entries = (colouring?.key ?? []).map(([fill, label, shares]) => {
      const swatch = element("i");
      swatch.style.background = fill;
      const share = shares[model] ? `${shares[model]} of the work` : "";
      return element("span", swatch, `${label} `, element("small", share));
    });
    row.querySelector(".key").replaceChildren(...entries);
    row.querySelector("select").selectedIndex = chosen;
    row.hidden = false;
  });
}
document.addEventListener("change", ({ target }) => colour(target.selectedIndex));
colour(0);

document.querySelectorAll("[data-print]").forEach((button) => {
  button.hidden = false;
  button.addEventListener("click", () => {
    document.body.className = button.dataset.print;
    print();
  });
});
addEventListener("afterprint", () => (document.body.className = ""));

// Each sheet is printed in the largest type that fits one page. The room on a page, in millimetres,
// is what both A4 and Letter have within the margins.
const [LONG, SHORT, PIXELS] = [252, 182, 96 / 25.4];
const layouts = [
  ...[18, 16, 14].map((size) => ({ size })),
  ...[13, 12, 11, 10.5].flatMap((size) => [{ size }, { size, upright: true }]),
];
addEventListener("beforeprint", () => {
  let sheets = [...document.querySelectorAll(".sheet")];
  for (const { size, upright = false, tight = false } of [...layouts, { size: 10.5, upright: true, tight: true }]) {
    const [width, height] = upright ? [SHORT, LONG] : [LONG, SHORT];
    for (const sheet of sheets) {
      Object.entries({ paper: true, upright, tight }).forEach((entry) => sheet.classList.toggle(...entry));
      sheet.style.cssText = `--size: ${size}pt; width: ${width}mm`;
    }
    sheets = sheets.filter((sheet) => sheet.offsetHeight > height * PIXELS || sheet.scrollWidth > sheet.offsetWidth);
  }
});
addEventListener("afterprint", () => {
  document.querySelectorAll(".sheet").forEach((sheet) => {
    sheet.classList.remove("paper", "tight");
    sheet.style.cssText = "";
  });
});

function unmark() {
  document.querySelectorAll(".current, .before, .after").forEach((box) => box.removeAttribute("class"));
}
addEventListener("beforeprint", unmark);

function describe(number, section) {
  const task = tasks[number];
  const listed = (numbers) => numbers.map((n) => `${tasks[n].id} (${tasks[n].station})`).join(", ");
  const facts = [
    ["Station", task.change ? `${task.station} (${task.change})` : task.station],
    ["Worker", task.worker],
    ["Time", task.timing[section.dataset.model]],
    ["Side", task.side],
    ["Predecessors", listed(task.before)],
    ["Successors", listed(task.after)],
    ...task.data,
  ];
  for (const [name, numbers] of [["current", [number]], ["before", task.before], ["after", task.after]]) {
    const boxes = numbers.flatMap((n) => [...section.querySelectorAll(`[data-task="${n}"]`)]);
    boxes.forEach((box) => box.classList.add(name));
  }
  return [
    element("b", `${task.id} ${task.name}`),
    ...facts
      .filter(([, value]) => value)
      .map(([label, value]) => element("div", element("span", label), value)),
    ...task.notes.map((note) => element("div", note)),
  ];
}

function show({ target }) {
  unmark();
  tip.hidden = !target.matches?.("rect[aria-label]");
  if (tip.hidden) return;
  const content = target.dataset.task
    ? describe(Number(target.dataset.task), target.closest(".model"))
    : [target.getAttribute("aria-label")];
  tip.replaceChildren(...content);
  const box = target.getBoundingClientRect();
  const fitsBelow = box.bottom + tip.offsetHeight + 16 < innerHeight;
  tip.style.left = `${Math.max(8, Math.min(box.left, innerWidth - 384))}px`;
  tip.style.top = `${fitsBelow ? box.bottom + 8 : Math.max(8, box.top - tip.offsetHeight - 8)}px`;
}
document.addEventListener("pointerover", show);
document.addEventListener("focusin", show);
document.addEventListener("scroll", () => (tip.hidden = true));
