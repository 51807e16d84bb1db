// The Data screen's controls. Each holds text under its flag; several values have a line each.
const UNSET = { curves: "The recommended ones" };
const FOUND = "Found from the file";

function valueOf(control) {
  if (control.type === "checkbox") return control.checked ? "on" : "";
  if (control.type !== "fieldset") return control.value;
  return [...control.querySelectorAll(":checked")].map((box) => box.value).join("\n");
}

export function watchForm(act) {
  const changed = ({ target }) => {
    const control = target.closest("[data-flag]");
    if (!control) return;
    delete control.dataset.typing;
    act({ what: "set", values: { [control.dataset.flag]: valueOf(control) } });
  };
  document.addEventListener("change", changed);
  document.addEventListener("input", ({ target }) => {
    if (target.matches("[data-flag]")) target.dataset.typing = "";
  });
  document.addEventListener("focusout", ({ target }) => delete target.dataset.typing);
}

function offer(control, choices) {
  const key = JSON.stringify(choices);
  if (control.dataset.offered === key) return;
  control.dataset.offered = key;
  if (control.tagName === "SELECT") {
    const every = [["", UNSET[control.dataset.choices] ?? FOUND], ...choices];
    control.replaceChildren(...every.map(([value, text]) => new Option(text, value)));
    return;
  }
  const boxes = choices.map(([value, text]) => {
    const label = document.createElement("label");
    label.append(Object.assign(document.createElement("input"), { type: "checkbox", value }), text);
    return label;
  });
  control.querySelector("div").replaceChildren(...(boxes.length ? boxes : ["The file has none to choose."]));
}

export function showForm({ form, choices, biology }) {
  for (const control of document.querySelectorAll("[data-flag]")) {
    const value = form[control.dataset.flag] ?? "";
    const values = value.split("\n").filter(Boolean);
    if (control.dataset.choices) {
      const listed = choices[control.dataset.choices] ?? [];
      const others = values.filter((one) => !listed.some(([name]) => name === one));
      offer(control, [...listed, ...others.map((one) => [one, one])]);
    }
    if (control.type === "checkbox") control.checked = Boolean(value);
    else if (control.type === "fieldset") {
      for (const box of control.querySelectorAll("input")) box.checked = values.includes(box.value);
      const summary = control.querySelector("summary");
      if (summary) summary.textContent = values.join(" + ") || FOUND;
    } else if (!("typing" in control.dataset)) control.value = value;
  }
  for (const part of document.querySelectorAll("[data-kinds]:not([data-kinds=''])")) {
    part.hidden = !part.dataset.kinds.split(" ").includes(form.kind);
  }
  for (const group of document.querySelectorAll("details.group")) {
    const shown = [...group.querySelectorAll(".control:not([hidden]) [data-flag]")];
    const set = shown.filter(({ dataset }) => form[dataset.flag] && dataset.flag !== "seed");
    group.hidden = !shown.length;
    group.querySelector(".count").textContent = set.length ? `${set.length} set` : "";
  }
  document.getElementById("biology-names").textContent = biology.join(", ");
  document.getElementById("no-biology").hidden = !biology.length;
}
