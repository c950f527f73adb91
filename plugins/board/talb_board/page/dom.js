// Builds elements. Text only ever becomes a text node, so nothing of a user's is read as markup.

export const $ = (selector) => document.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

const shown = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** As in `h("button.primary", { onclick }, "Take it")`. Children that are false or blank are left out. */
export function h(tag, ...children) {
  const [name, ...classes] = tag.split(".");
  const element = document.createElement(name);
  element.classList.add(...classes);
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  element.append(...shown(children));
  for (const [key, value] of Object.entries(properties)) {
    if (key === "style" || key === "dataset") Object.assign(element[key], value);
    else if (key === "is") element.classList.add(...Object.keys(value).filter((each) => value[each]));
    else if (key.startsWith("aria-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  return element;
}

export function fill(element, ...children) {
  element.replaceChildren(...shown(children));
}

export function icon(name) {
  const space = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(space, "svg");
  svg.classList.add("icon");
  svg.appendChild(document.createElementNS(space, "use")).setAttribute("href", `#i-${name}`);
  return svg;
}

export function figure(value) {
  const size = Math.abs(value);
  return String(Number(value.toFixed(size >= 10 ? 1 : size >= 1 ? 2 : 4)));
}

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);
export const plain = (parts) => parts.map((part) => part.label ?? part).join("");

export function say(text) {
  $("#spoken").textContent = text;
}

let fading;
export function toast(messages) {
  fill(
    $("#toast"),
    messages.slice(0, 4).map((parts) => h("p", sentence(plain(parts)))),
  );
  $("#toast").hidden = false;
  clearTimeout(fading);
  fading = setTimeout(() => ($("#toast").hidden = true), 7000);
}

export function showDialog(title, ...content) {
  const dialog = $("#dialog");
  const close = h("button.round.quiet", { type: "button", "aria-label": "Close", onclick: () => dialog.close() }, "✕");
  fill(dialog, h("h2", title), content, close);
  dialog.setAttribute("aria-label", title);
  if (!dialog.open) dialog.showModal();
}
