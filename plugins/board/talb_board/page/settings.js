// The dialog Settings: cycle time or length, mix, overload, rules and staff.

import { $, fill, h, plain, sentence, showDialog } from "./dom.js";
import { catalogue, chooseFile, fileName, upload } from "./files.js";
import { Refusal, attempt, state } from "./state.js";

const RULES = {
  walk: "Walking",
  change: "Tool change",
  exclusive: "One worker at a time",
  limit: "Limit on a sum",
  kinds: "Limit on kinds",
  allowed: "Allowed stations",
};
// Words in the heading of the column that a rule is likely to be about, the likeliest first.
const LIKELY = {
  walk: ["metre", "meter", "position"],
  change: ["tool"],
  exclusive: ["zone"],
  limit: ["strain", "ergo", "weight"],
  kinds: ["tool"],
  allowed: ["stations"],
};

const field = (label, value, more) => h("input", { value: value ?? "", "aria-label": label, ...more });
const group = (title, ...content) => h("fieldset", h("legend", title), content);

/** Each part of the form is an element, and a function that writes what it says into the options. */
export async function showSettings() {
  const { rules: offered, roles } = await catalogue;
  const [files, dropped] = [{ ...state.form.files }, []];
  const messages = h("div.messages", { role: "alert", hidden: true });
  const orExplain = async (work) => {
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      fill(
        messages,
        error.messages.map((parts) => h("p", sentence(plain(parts)))),
      );
      messages.hidden = false;
    }
  };
  const parts = [
    goal(),
    mix(),
    rules(offered),
    roles.includes("staff") && staff(files, dropped, orExplain),
    layout(),
  ].filter(Boolean);
  const onsubmit = (event) => {
    event.preventDefault();
    const options = structuredClone(state.form.options);
    parts.forEach((part) => part.write(options));
    orExplain(() => attempt("configure", { files, options, dropped }).then(() => $("#dialog").close()));
  };
  const cancel = h("button", { type: "button", onclick: () => $("#dialog").close() }, "Cancel");
  showDialog(
    "Settings",
    h(
      "form",
      { onsubmit },
      h(
        "div.body",
        parts.map((part) => part.element),
      ),
      messages,
      h("footer", cancel, h("button.primary", "Apply")),
    ),
  );
  $("#dialog :checked ~ input")?.select();
}

/** Radio buttons, each with its own inputs. Typing in one of these chooses it. */
function either(name, chosen, rows) {
  const radios = {};
  const elements = Object.entries(rows).map(([key, [label, ...rest]]) => {
    radios[key] = h("input", { type: "radio", name, checked: key === chosen, "aria-label": label });
    return h(
      "div.row",
      { oninput: () => (radios[key].checked = true), onclick: () => (radios[key].checked = true) },
      radios[key],
      h("span", label),
      rest,
    );
  });
  return { elements, chosen: () => Object.keys(radios).find((key) => radios[key].checked) };
}

function goal() {
  const { form, board } = state;
  const cycle = field("Cycle time", form.cycle_time);
  const length = field("Mated stations", form.mated_stations ?? board.figures.mated_stations, {
    type: "number",
    min: 1,
  });
  const available = field("Working time", form.options.available_time, { placeholder: "7.5 h" });
  const units = form.models.length === 1 && field("Units", form.options.demand?.[0]);
  const { elements, chosen } = either(
    "goal",
    form.options.available_time ? "demand" : form.mated_stations ? "length" : "cycle",
    {
      cycle: ["A cycle time of", cycle, board.unit, h("small", "talb looks for the fewest stations")],
      length: ["A line of", length, "mated stations", h("small", "talb looks for the shortest cycle")],
      demand: [
        "The demand in",
        available,
        units ? ["of", units, "units"] : h("small", "the demand is that of the mix below"),
      ],
    },
  );
  const write = (options) => {
    options.cycle_time = chosen() === "cycle" ? cycle.value.trim() : null;
    options.mated_stations = chosen() === "length" ? length.value : null;
    options.available_time = chosen() === "demand" ? available.value.trim() : null;
    if (units) options.demand = chosen() === "demand" ? [units.value] : null;
  };
  return { element: group("What the line must achieve", elements), write };
}

function mix() {
  const { models, demands, overload, columns } = state.form;
  if (models.length === 1 && !overload && !columns.some((column) => /rate/i.test(column))) return null;
  const inputs = models.length > 1 ? models.map((model, n) => field(`Demand for ${model}`, demands[n])) : [];
  const percent = field("Overload in percent", parseFloat(overload) || 25, { type: "number", min: 0, step: "any" });
  const { elements, chosen } = either("overload", !overload ? "none" : overload === "any" ? "any" : "some", {
    none: ["Every model must fit the cycle"],
    some: ["A model may overrun it by", percent, "%", h("small", "the average product must still fit")],
    any: ["A model may overrun it by any amount"],
  });
  const write = (options) => {
    const typed = inputs.map((input) => input.value.trim());
    // Untouched, the mix stays the task list's, so that next week's list can bring another.
    if (typed.some((value, n) => value !== (demands[n] ?? ""))) options.demand = typed.some(Boolean) ? typed : null;
    options.overload = { none: null, any: "any", some: `${percent.value}%` }[chosen()];
  };
  return {
    element: group(
      "Mix and overload",
      h(
        "div.row.wrap",
        inputs.map((input, n) => h("label", models[n], input)),
      ),
      elements,
    ),
    write,
  };
}

function rules(offered) {
  const { columns, options: given } = state.form;
  const rows = new Set();
  const list = h("div");
  const add = (title, content, write) => {
    const remove = () => (rows.delete(write), row.remove());
    const row = h(
      "div.rule",
      h("div.row", h("b", title), content[0], h("button.link", { type: "button", onclick: remove }, "Remove")),
      content[1],
    );
    rows.add(write);
    list.append(row);
  };
  const addRule = ({ name, parameters }) => {
    const title = RULES[name] ?? sentence(name);
    if (!offered[name])
      return add(title, [JSON.stringify(parameters)], (options) => options.rules.push({ name, parameters }));
    const likely =
      parameters.column ??
      LIKELY[name]?.map((word) => columns.find((each) => each.toLowerCase().includes(word))).find(Boolean);
    const headings = [...new Set([likely, ...columns])].filter(Boolean);
    const column = h(
      "select",
      { "aria-label": `${title}: column` },
      headings.map((each) => h("option", { value: each }, each)),
    );
    const numbers = Object.entries(offered[name].numbers).map(([key, usual]) => [
      key,
      field(`${title}: ${key}`, parameters[key] ?? usual, { type: "number", step: "any", required: true }),
    ]);
    const write = (options) => {
      const typed = Object.fromEntries(numbers.map(([key, input]) => [key, Number(input.value)]));
      options.rules.push({ name, parameters: { ...parameters, column: column.value, ...typed } });
    };
    add(
      title,
      [
        [h("label", "column", column), numbers.map(([key, input]) => h("label", key, input))],
        h("small", offered[name].about),
      ],
      write,
    );
  };
  (given.rules ?? []).forEach(addRule);
  const about = ({ name, parameters }) => [name, ...Object.values(parameters)].join(" ");
  for (const cap of given.caps ?? [])
    add("Cap", [`${about(cap)}: at most ${cap.most}`], (options) => options.caps.push(cap));
  for (const goal of given.then ?? [])
    add("Among equal lines", [`the lowest ${about(goal)}`], (options) => options.then.push(goal));
  const onchange = ({ target }) => {
    addRule({ name: target.value, parameters: {} });
    target.value = "";
    list.lastChild.scrollIntoView({ block: "center" });
  };
  const adder = h(
    "select",
    { onchange, "aria-label": "Add a rule" },
    h("option", { value: "" }, "Add a rule…"),
    Object.keys(offered).map((name) => h("option", { value: name }, RULES[name] ?? sentence(name))),
  );
  const write = (options) => {
    Object.assign(options, { rules: [], caps: [], then: [] });
    rows.forEach((each) => each(options));
  };
  const none = h(
    "small",
    "A rule uses a further column of the task list, such as Tool or Position. This list has none.",
  );
  return { element: group("Rules", list, columns.length ? adder : none), write };
}

function staff(files, dropped, orExplain) {
  const absent = state.form.options.absent ?? [];
  const names = [...new Set([...state.board.people, ...absent])].sort();
  const boxes = names.map((name) => h("input", { type: "checkbox", checked: !absent.includes(name) }));
  const people = h(
    "div.row.wrap",
    names.length > 0 && "Here today:",
    boxes.map((box, n) => h("label", box, names[n])),
  );
  const source = h(
    "span",
    files.staff
      ? fileName(files.staff)
      : !names.length && h("small", "A table with a column Name, and if you like Pace and Skills."),
  );
  const take = ([file]) =>
    orExplain(async () => {
      files.staff = (await upload(file)).key;
      source.textContent = file.name;
      people.hidden = true;
    });
  const onclick = ({ target }) => {
    delete files.staff;
    dropped.push("staff");
    source.textContent = "";
    target.hidden = people.hidden = true;
  };
  const remove =
    (files.staff || state.form.carried.includes("staff")) && h("button.link", { type: "button", onclick }, "Remove");
  const write = (options) => (options.absent = people.hidden ? null : names.filter((_, n) => !boxes[n].checked));
  return {
    element: group(
      "Staff",
      h(
        "div.row",
        h("button", { type: "button", onclick: () => chooseFile(take) }, "Choose a staff list…"),
        source,
        remove,
      ),
      people,
    ),
    write,
  };
}

function layout() {
  const switches = {
    one_sided: "The line has workers on one side only",
    keep_numbers: "Stations are bolted down, and keep their numbers if the line gets shorter",
  };
  const boxes = Object.keys(switches).map((name) =>
    h("input", { type: "checkbox", name, checked: Boolean(state.form.options[name]) }),
  );
  const write = (options) => boxes.forEach((box) => (options[box.name] = box.checked || null));
  return {
    element: group(
      "The floor",
      boxes.map((box) => h("label.row", box, switches[box.name])),
    ),
    write,
  };
}
