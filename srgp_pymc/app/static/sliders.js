// One move is on its way at a time, and then the latest, so that a drag never builds a backlog.
const GIVE_UP_MS = 2000;
const SETTLED_MS = 700;

function movedIn(form) {
  form.dataset.policy = form.elements.policy?.value ?? "goal";
  const moved = { policy: form.dataset.policy };
  for (const box of form.querySelectorAll("[type=number]")) {
    if (box.value !== box.defaultValue) moved[box.name] = box.value === "" ? null : box.valueAsNumber;
  }
  return moved;
}

export function watchSliders(act) {
  let waiting = null;
  let behind = false;
  let speaking = null;

  function send() {
    const form = document.querySelector("form.sliders");
    behind = Boolean(waiting);
    if (!form || waiting) return;
    waiting = setTimeout(arrived, GIVE_UP_MS);
    act({ what: "move", moved: movedIn(form) });
  }

  function arrived() {
    clearTimeout(waiting);
    waiting = null;
    if (behind) send();
    clearTimeout(speaking);
    speaking = setTimeout(() => {
      document.getElementById("spoken").textContent = document.getElementById("option-text")?.textContent ?? "";
    }, SETTLED_MS);
  }

  document.addEventListener("input", ({ target }) => {
    if (!target.closest("form.sliders")) return;
    const twin = target.closest(".slider")?.querySelector(`input:not([type=${target.type}])`);
    if (twin) twin.value = target.value;
    if (target.type !== "number") send();
  });
  // A number that is half typed is no option yet.
  document.addEventListener("change", ({ target }) => target.matches(".slider [type=number]") && send());
  document.addEventListener("click", ({ target }) => {
    if (target.id === "keep") act({ what: "keep", moved: movedIn(target.form) });
  });
  document.addEventListener("reset", () => setTimeout(send));
  document.addEventListener("submit", (event) => event.preventDefault());
  $(document).on("shiny:value", ({ name }) => {
    if (name === "option") arrived();
  });
}
