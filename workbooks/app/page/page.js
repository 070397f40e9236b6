// Sends chosen and dropped files to the server, and moves the keyboard's focus.
window.tradecredit = {
  mostBytes: 0, // set by the server

  // `purpose` is the kind of table that the files hold, "backup", or empty if the server is to work it out.
  async send(files, purpose = "") {
    emitEvent("uploading");
    const sent = [];
    for (const file of files) {
      const upload = { name: file.name, size: file.size };
      if (file.size <= this.mostBytes) {
        const answer = await fetch(`${window.path_prefix}/upload`, { method: "POST", body: file }).catch(() => null);
        if (answer?.ok) upload.key = await answer.text();
      }
      sent.push(upload);
    }
    emitEvent("uploaded", { purpose, files: sent });
  },

  choose(purpose) {
    const input = Object.assign(document.createElement("input"), { type: "file", multiple: !purpose });
    input.onchange = () => input.files.length && this.send([...input.files], purpose);
    input.click();
  },

  // In Excel's task pane, the parent frame reads and writes the workbook.
  async askHost(method, argument) {
    try {
      const value = await parent.tradecreditHost[method](argument);
      return method === "read" ? { value: await this.send([value]) } : { value };
    } catch (error) {
      return { problem: error.message };
    }
  },

  pointAt(idOrName, block = "center") {
    setTimeout(() => {
      const element = getHtmlElement(idOrName) ?? document.querySelector(`[data-name="${idOrName}"]`);
      element?.closest("details")?.setAttribute("open", "");
      element?.focus({ preventScroll: true });
      element?.scrollIntoView({ block });
    });
  },

  // Each screen and item has its own address, so Back and Reload work. A task pane has no history.
  // A redraw removes the element that had the focus, which then goes to the screen's title.
  drawn(screen, item, isNewScreen) {
    const query = new URLSearchParams(location.search);
    const isFirst = !query.has("screen");
    if (query.get("host") !== "excel" && (query.get("screen") !== screen || (query.get("item") ?? "") !== item)) {
      query.set("screen", screen);
      item ? query.set("item", item) : query.delete("item");
      history[isFirst ? "replaceState" : "pushState"](null, "", `?${query}`);
    }
    setTimeout(() => {
      if (isNewScreen) window.scrollTo(0, 0);
      if (isNewScreen || document.activeElement === document.body)
        document.querySelector(".page h1")?.focus({ preventScroll: true });
    });
  },
};

addEventListener("popstate", () => {
  const query = new URLSearchParams(location.search);
  emitEvent("went-back", { screen: query.get("screen"), item: query.get("item") ?? "" });
});

const hasFiles = (event) => event.dataTransfer?.types.includes("Files");
addEventListener("dragover", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  if (!hasFiles(event)) return;
  event.preventDefault();
  document.body.classList.remove("dragging");
  tradecredit.send([...event.dataTransfer.files]);
});
