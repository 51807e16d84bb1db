// Files, folders and pasted cells, each sent as a list of [name, file].
const byId = (id) => document.getElementById(id);
const most = JSON.parse(document.querySelector("main").dataset.most);

function refuse(text) {
  Object.assign(byId("refusal"), { textContent: text, hidden: false }).focus();
}

async function filesIn(entry, found = []) {
  if (entry.name.startsWith(".") || found.length > most.files) return found;
  if (entry.isFile) {
    found.push([entry.fullPath.slice(1), await new Promise((...ends) => entry.file(...ends))]);
    return found;
  }
  const reader = entry.createReader();
  for (let some; (some = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    for (const child of some) await filesIn(child, found);
  }
  return found;
}

export function watchUploads(token, show, mayReplace) {
  async function send(what, files) {
    if (what === "data" && !mayReplace()) return;
    show("data");
    const sizes = files.map(([, file]) => file.size);
    const total = sizes.reduce((sum, size) => sum + size, 0);
    if (sizes.length > most.files || total > most.all || sizes.some((size) => size > most.file)) {
      return refuse(most.says);
    }
    if (!files.length && what === "data") return refuse("That holds no file to read. Give a table.");
    const body = new FormData();
    for (const [name, file] of files) body.append("file", file, name);
    byId("refusal").hidden = true;
    try {
      const reply = await fetch(`upload/${token()}/${what}`, { method: "POST", body });
      if (!reply.ok) refuse(await reply.text());
    } catch {
      refuse("The file could not be sent. If it is open in another program, close it and try again.");
    }
  }

  function paste(text) {
    byId("paste").hidden = true;
    byId("show-paste").ariaExpanded = "false";
    send("data", [["pasted.txt", new Blob([text])]]);
  }

  document.addEventListener("click", ({ target }) => {
    if (target.dataset.pick) byId(target.dataset.pick).click();
  });
  document.addEventListener("change", ({ target }) => {
    if (!target.dataset.upload || !target.files.length) return;
    const named = [...target.files].map((file) => [file.webkitRelativePath || file.name, file]);
    send(target.dataset.upload, named.filter(([name]) => !name.includes("/.")));
    target.value = "";
  });
  byId("no-biology").onclick = () => send("biology", []);
  byId("use-pasted").onclick = () => paste(byId("pasted").value);
  byId("show-paste").onclick = ({ target }) => {
    byId("paste").hidden = !byId("paste").hidden;
    target.ariaExpanded = String(!byId("paste").hidden);
    byId("pasted").select();
  };
  // Ctrl+V on the empty page needs no box. Once there are data, a stray one must not replace them.
  document.addEventListener("paste", ({ target, clipboardData }) => {
    const text = clipboardData.getData("text");
    const empty = !/data|answered/.test(document.body.dataset.is);
    if (empty && text.trim().includes("\n") && !target.matches("input, textarea")) paste(text);
  });

  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  document.addEventListener("dragleave", () => document.body.classList.remove("dragging"));
  document.addEventListener("drop", async (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.remove("dragging");
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
    const dropped = items.map((item) => item.webkitGetAsEntry() ?? item.getAsFile());
    const found = [];
    for (const one of dropped) one instanceof File ? found.push([one.name, one]) : await filesIn(one, found);
    send(event.target.closest("[data-drop]")?.dataset.drop ?? "data", found);
  });
}
