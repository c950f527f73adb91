// The dialog Files: which files to open, how they were read, and the reader's questions.

import { $, h, sentence, showDialog } from "./dom.js";
import { showSettings } from "./settings.js";
import { Refusal, ask, attempt, request, state } from "./state.js";

export const catalogue = ask("catalogue");

const ROLES = {
  tasks: ["Task list", "a row for each task"],
  plan: ["Running plan", "optional: a plan that talb saved, or tasks and their stations"],
  precedence: ["Precedence", "only if it is in a file of its own"],
  staff: ["Staff", "optional: names, paces and skills"],
};
// A reader can also ask for these. The others that it knows come with the catalogue.
const FURTHER = {
  time_unit: { form: "s, min or h", help: "The unit of the task times." },
  cycle_time: { form: "90 or 1.5 min", help: "If the file gives several, or a wrong one." },
  mated_stations: { form: "N", help: "If the file gives several, or a wrong one." },
};

export const fileName = (key) => key.slice(key.indexOf("/") + 1);

/** The files and answers so far. They only reach the board once they can be read. */
let draft;

export function showFiles(unopened) {
  const { files = {}, options = {} } = unopened ?? state.form ?? {};
  draft = {
    files: { ...files },
    options: structuredClone(options),
    keeps: !unopened && Boolean(state.board),
    messages: unopened?.messages,
  };
  return draw();
}

export async function upload(file) {
  const { most_bytes } = await catalogue;
  if (file.size > most_bytes)
    throw new Refusal([[`${file.name} is too large: the board takes files of up to ${most_bytes / 1e6} MB.`]]);
  return (await request(`upload?name=${encodeURIComponent(file.name)}`, { method: "POST", body: file })).json();
}

export function chooseFile(onFiles, multiple = false) {
  h("input", {
    type: "file",
    multiple,
    onchange: (event) => event.target.files.length && onFiles([...event.target.files]),
  }).click();
}

/** Files without a role. A plan alone goes with the task list that is open, or is being opened. */
export function takeFiles(list) {
  const earlier = $("#dialog").open && draft?.messages ? draft : state.form;
  draft = { files: {}, options: {}, keeps: false };
  return reading(async () => {
    for (const file of list) {
      const { key, role } = await upload(file);
      const free = [role, "tasks", "plan"].find((each) => !draft.files[each]);
      if (!free) throw new Refusal([["Drop a task list and at most one plan. Other files have their own rows here."]]);
      draft.files[free] = key;
    }
    if (!draft.files.tasks && earlier) await startFrom(earlier);
    else if (!draft.files.plan && earlier && !earlier.files.tasks) draft.files.plan = earlier.files.plan;
  });
}

/** A plan brings its own settings. Only how the task list is read stays. */
async function startFrom({ files, options }) {
  const { reading } = await catalogue;
  const { tasks, precedence } = files;
  const kept = Object.entries(options).filter(
    ([name]) => name in reading || name === "time_unit" || name === "one_sided",
  );
  Object.assign(draft, {
    files: { tasks, precedence, plan: draft.files.plan },
    options: Object.fromEntries(kept),
    keeps: false,
  });
}

async function reading(change) {
  document.body.classList.add("busy");
  try {
    await change();
    await attempt(draft.keeps ? "configure" : "open", { files: draft.files, options: draft.options });
    await showFiles();
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    draft.messages = error.messages;
    await draw();
  } finally {
    document.body.classList.remove("busy");
  }
}

async function answer({ option, value }) {
  const repeats = (await catalogue).reading[option]?.repeats;
  return reading(() => (draft.options[option] = repeats ? [...(draft.options[option] ?? []), value] : value));
}

const withChoices = (parts) =>
  parts.map((part) => (part.label ? h("button.choice", { onclick: () => answer(part) }, part.label) : part));

async function draw() {
  const { reading: readers, roles } = await catalogue;
  const { messages } = draft;
  const isQuestion = messages?.every((parts) => parts.some((part) => part.label));
  const isRead = !messages && state.board;
  const needsGoal = isRead && !state.board.type;
  const done = h(
    "button.primary",
    { onclick: needsGoal ? showSettings : () => $("#dialog").close(), autofocus: true },
    needsGoal ? "Next: the cycle time" : "Show the board",
  );
  showDialog(
    messages ? (isQuestion ? "talb has a question" : "That could not be read") : "Files",
    h(
      "div.body",
      messages &&
        h(
          "div.messages",
          { role: "alert", is: { question: isQuestion } },
          messages.map((parts) => h("p", withChoices(parts))),
          state.board && h("small", "The board is as it was."),
        ),
      h("div.files", roles.map(slot)),
      isRead && [h("h3", "How it was read"), notes()],
      draft.files.tasks && corrections({ ...readers, ...FURTHER }),
    ),
    isRead && h("footer", h("button", { onclick: () => chooseFile(takeFiles, true) }, "Open another line…"), done),
  );
  if (isRead) done.focus();
}

function slot(role) {
  const [title, about] = ROLES[role] ?? [sentence(role), "optional"];
  const key = draft.files[role];
  const set = (value) => {
    draft.files[role] = value;
    return role === "plan" && startFrom(draft);
  };
  const pick = () => chooseFile(([file]) => reading(async () => set((await upload(file)).key)));
  const hint = role === "tasks" && draft.keeps ? "Replace it to go on with the same line and settings" : about;
  return h(
    "div",
    h("b", title),
    h("span", key && fileName(key), (!key || hint !== about) && h("small", hint)),
    key &&
      role !== "tasks" &&
      h("button.link", { "aria-label": `Remove ${title}`, onclick: () => reading(() => set(undefined)) }, "Remove"),
    h("button", { onclick: pick, "aria-label": `Choose ${title}` }, key ? "Replace…" : "Choose…"),
  );
}

/** The first note is a long list of clauses, which reads better with one on each line. */
function notes() {
  const [summary, ...rest] = state.form.notes;
  const isPlain = summary.length === 1;
  const clauses = isPlain
    ? summary[0]
        .replace(/\.$/, "")
        .split("; ")
        .map((clause) => [sentence(clause)])
    : [summary];
  return h(
    "ul.notes",
    [...clauses, ...rest].map((parts) => h("li", withChoices(parts))),
  );
}

function corrections(options) {
  const title = (name) => sentence(name.replaceAll("_", " "));
  const given = Object.entries(draft.options).filter(
    ([name]) => name === "one_sided" || (name in options && (draft.messages || !(name in FURTHER))),
  );
  const chip = (name, value) => {
    const undo = () =>
      reading(
        () =>
          (draft.options[name] = options[name]?.repeats ? draft.options[name].filter((each) => each !== value) : null),
      );
    return h(
      "button.chip",
      { onclick: undo, title: "Take this back" },
      title(name),
      value !== true && `: ${value}`,
      " ✕",
    );
  };
  const value = h("input", { required: true, "aria-label": "Its value" });
  const about = h("small");
  const explain = () => {
    value.placeholder = options[option.value].form;
    about.textContent = options[option.value].help;
  };
  const option = h(
    "select",
    { onchange: explain, "aria-label": "What to tell the reader" },
    Object.keys(options).map((name) => h("option", { value: name }, title(name))),
  );
  explain();
  const onsubmit = (event) => (event.preventDefault(), answer({ option: option.value, value: value.value }));
  return [
    given.length > 0 &&
      h(
        "p",
        "Your answers: ",
        given.map(([name, values]) => [values ?? []].flat().map((each) => chip(name, each))),
      ),
    h(
      "details",
      { open: Boolean(draft.messages?.flat().some((part) => part.includes?.("” below"))) },
      h("summary", "Tell talb how to read it"),
      h("form.correction", { onsubmit }, option, value, h("button", "Read again"), about),
    ),
  ];
}
