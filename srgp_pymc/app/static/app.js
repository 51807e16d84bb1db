// The page holds no state of its own: it sends each act to the server, and shows what comes back.
import { watchCharts } from "./charts.js";
import { showForm, watchForm } from "./form.js";
import { watchSliders } from "./sliders.js";
import { watchUploads } from "./uploads.js";

const all = (selector) => document.querySelectorAll(selector);
const byId = (id) => document.getElementById(id);
let state = { is: {} };
let began = 0;
let unsaved = false;

function act(what) {
  Shiny.setInputValue("act", what, { priority: "event" });
}

function atRisk() {
  return state.is.running || (unsaved && state.is.answered);
}

function mayReplace() {
  return !atRisk() || confirm("New data will replace the answer, which you have not downloaded. Go on?");
}

function show(screen) {
  const section = byId(`screen-${screen}`);
  if (!section.hidden) return;
  for (const other of all("main > section")) other.hidden = other !== section;
  for (const step of all("nav button")) step.ariaCurrent = step.dataset.screen === screen ? "step" : null;
  section.focus({ preventScroll: true });
  scrollTo(0, 0);
}

function leadTo(element) {
  if (!element) return;
  for (let up = element; up; up = up.parentElement) {
    if (up.tagName === "DETAILS") up.open = true;
    if (up.dataset.kinds) up.hidden = false;
  }
  element.querySelector(".picker")?.setAttribute("open", "");
  element.scrollIntoView({ block: "center" });
  (element.matches("fieldset") ? (element.querySelector("input") ?? element) : element).focus();
}

Shiny.addCustomMessageHandler("state", (next) => {
  if (next.is.running && !state.is.running) began = Date.now();
  if (state.is.running && !next.is.running) unsaved = next.is.answered;
  state = next;
  const any = (names) => names.split(" ").some((name) => state.is[name]);
  for (const part of all("[data-if], [data-unless]")) {
    const { if: wanted, unless = "" } = part.dataset;
    part.hidden = (wanted && !any(wanted)) || any(unless);
  }
  document.body.dataset.is = Object.keys(state.is).filter(any).join(" ");
  document.body.dataset.ready = "";
  showForm(state);
});

Shiny.addCustomMessageHandler("go", ({ screen, to }) => {
  if (screen) show(screen);
  if (to) leadTo(byId(to));
});

Shiny.addCustomMessageHandler("ended", ({ says }) => {
  byId("ended").firstElementChild.textContent = says;
  byId("ended").showModal();
});

$(document).on("shiny:disconnected", () => {
  state.is = {};
  byId("ended").showModal();
});

document.addEventListener("click", async ({ target }) => {
  const data = target.closest("[data-act], [data-screen], [data-copy], [data-jump]")?.dataset ?? {};
  if (target.closest(".downloads a")) unsaved = false;
  if (data.screen) show(data.screen);
  if (data.act) {
    const asked = JSON.parse(data.act);
    byId("refusal").hidden = true;
    if (asked.what !== "example" || mayReplace()) act(asked);
  }
  if (data.focus) {
    show("data");
    leadTo(byId(`set-${data.focus}`));
  }
  if (data.jump) {
    byId(data.jump).scrollIntoView();
    byId(data.jump).querySelector("input").focus({ preventScroll: true });
  }
  if (data.copy) {
    getSelection().selectAllChildren(byId(data.copy));
    // Only this computer's own pages have the clipboard. On a shared app the text is left selected.
    await navigator.clipboard?.writeText(byId(data.copy).textContent);
    if (navigator.clipboard) target.textContent = "Copied";
  }
});

// A part that is drawn again would drop the keyboard's place in it.
$(document).on("shiny:value", ({ target }) => {
  const focusable = "button, [tabindex], summary, a";
  const place = [...target.querySelectorAll(focusable)].indexOf(document.activeElement);
  if (place < 0) return;
  setTimeout(() => {
    const now = target.querySelectorAll(focusable);
    const nearest = now[Math.min(place, now.length - 1)] ?? target.closest("section");
    if (document.activeElement === document.body) nearest?.focus({ preventScroll: true });
  }, 50);
});

addEventListener("beforeunload", (event) => {
  if (atRisk()) event.preventDefault();
});

setInterval(() => {
  byId("elapsed").textContent = state.is.running ? `${Math.round((Date.now() - began) / 1000)} s` : "";
}, 500);

document.documentElement.lang = "en";
watchForm(act);
watchSliders(act);
watchCharts();
watchUploads(() => state.token, show, mayReplace);
