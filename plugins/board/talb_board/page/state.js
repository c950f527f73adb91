// What the server last said, what this tab is looking at, and the calls to the server.

import { $, figure, toast } from "./dom.js";

/** The server's. Every tab has the same. */
export const state = { version: 0 };
/** This tab's own: the product that is shown, and the task or station that is chosen. */
export const ui = { product: 0, task: null, station: null };
/** `state.board`, by id. */
export const known = { tasks: new Map(), stations: new Map(), at: new Map(), moves: new Map(), faults: new Map() };

export const time = (value) => `${figure(value)} ${state.board.unit}`.trim();
export const canEdit = () => Boolean(state.board) && !state.search && !state.answer && $("#gone").hidden;
export const redraw = () => dispatchEvent(new Event("redraw"));

export class Refusal extends Error {
  constructor(messages) {
    super();
    this.messages = messages;
  }
}

export async function request(path, options) {
  const response = await fetch(`api/${path}`, options).catch(() => null);
  // A server that was started anew on the same port has another token.
  $("#gone").hidden = Boolean(response) && response.status !== 403;
  if (!$("#gone").hidden) throw new Refusal([["The board’s server is gone, so nothing was changed."]]);
  if (response.ok) return response;
  const body = await response
    .json()
    .catch(() => ({ messages: [["The board failed at that. Its terminal says more."]] }));
  throw new Refusal(body.messages);
}

export async function ask(path, body) {
  return (await request(path, body && { method: "POST", body: JSON.stringify(body) })).json();
}

function accept(news) {
  if (news.version < state.version) return;
  const isNew = news.version > state.version;
  Object.assign(state, news);
  if (!isNew) return void (state.search && dispatchEvent(new Event("progress")));
  if (state.board) index(state.board);
  dispatchEvent(new Event("changed"));
  redraw();
}

function index(board) {
  known.tasks = new Map(board.tasks.map((task) => [task.id, task]));
  known.stations = new Map(board.stations.map((station) => [station.id, station]));
  known.moves = new Map(board.moves.map((move) => [move.task, move]));
  known.at = new Map();
  known.faults = new Map();
  for (const station of board.stations.toReversed()) {
    for (const [task] of station.cycles[0]?.steps ?? []) known.at.set(task, station);
  }
  for (const fault of board.faults) {
    for (const task of fault.tasks) known.faults.set(task, [...(known.faults.get(task) ?? []), fault.text]);
  }
  if (ui.product >= board.products.length) ui.product = 0;
  if (!known.tasks.has(ui.task)) ui.task = null;
  if (!known.stations.has(ui.station)) ui.station = null;
}

let latest = Promise.resolve();

/** Edits go one after the other, each against the state that the one before has left. */
export function attempt(action, args = {}) {
  const sent = latest.then(async () => accept(await ask("act", { version: state.version, action, arguments: args })));
  latest = sent.catch(() => {});
  return sent;
}

export async function act(action, args) {
  try {
    await attempt(action, args);
    $("#toast").hidden = true;
    return true;
  } catch (error) {
    report(error);
    redraw();
    return false;
  }
}

export function report(error) {
  if (!(error instanceof Refusal)) throw error;
  toast(error.messages);
}

/** So a tab learns of another tab's edits, of the search, and that the server is gone. */
export async function follow() {
  try {
    accept(await ask(`state?since=${state.version}`));
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
  } finally {
    setTimeout(follow, state.search ? 200 : 600);
  }
}

export function choose({ task = null, station = null }) {
  Object.assign(ui, { task, station });
  dispatchEvent(new Event("chosen"));
}
