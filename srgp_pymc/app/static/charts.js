// A dot shows its label under the pointer or the focus. A chart is one stop for Tab.
const STEPS = { ArrowRight: 1, ArrowUp: 1, ArrowLeft: -1, ArrowDown: -1 };

export function watchCharts() {
  const tip = document.getElementById("tip");

  function point({ target }) {
    tip.hidden = !target.matches?.("circle[aria-label]");
    if (tip.hidden) return;
    tip.textContent = target.getAttribute("aria-label");
    const dot = target.getBoundingClientRect();
    const room = document.documentElement.clientWidth - tip.offsetWidth - 4;
    tip.style.left = `${scrollX + Math.max(4, Math.min(dot.left - tip.offsetWidth / 2, room))}px`;
    tip.style.top = `${scrollY + dot.top - tip.offsetHeight - 8}px`;
  }

  document.addEventListener("pointerover", point);
  document.addEventListener("focusin", point);
  document.addEventListener("keydown", (event) => {
    const dot = event.target;
    if (event.key === "Escape") tip.hidden = true;
    if (!dot.matches("circle")) return;
    if (event.key in STEPS) {
      const dots = [...dot.parentElement.querySelectorAll("circle")];
      dots.at((dots.indexOf(dot) + STEPS[event.key]) % dots.length).focus();
    } else if (event.key === "Enter" || event.key === " ") {
      dot.dispatchEvent(new MouseEvent("click", { bubbles: true }));
    } else return;
    event.preventDefault();
  });
}
