// Starts the pane. The app is in a frame, so that when it reloads the functions carry on.

/**
 * Do some work, and show what it says or why it failed.
 * @param {() => Promise<string | void>} work
 */
async function report(work) {
  const status = byId("status");
  Object.assign(status, { textContent: "", className: "" });
  try {
    status.textContent = (await work()) ?? "";
  } catch (problem) {
    Object.assign(status, { textContent: sentenceOf(problem), className: "problem" });
  }
}

/** @param {"app" | "insert"} shown */
function show(shown) {
  for (const part of ["app", "insert"]) {
    byId(part).hidden = part !== shown;
    byId(`show-${part}`).setAttribute("aria-pressed", String(part === shown));
  }
  report(async () => (shown === "insert" ? showArguments() : undefined));
}

/** Open the app in the frame, and return whether the server is there. */
async function connect() {
  try {
    const { functions } = await (await ask("office/functions.json")).json();
    register(functions); // this page may be a copy from before an upgrade
    offerFunctions(functions);
  } catch (problem) {
    if (sentenceOf(problem) !== NOT_RUNNING) throw problem;
    return false;
  }
  byId("stopped").hidden = true;
  byId("app").src = `/?token=${TOKEN}&host=excel`;
  // The browser keeps this page, so that cells can say so when the server is not running. Renew that copy.
  fetch(location.href, { cache: "reload" }).then((response) => response.text()).catch(() => {});
  return true;
}

async function tryAgain() {
  if (!(await connect())) throw new Error("tradecredit is still not running.");
  await inExcel(async ({ workbook }) => workbook.application.calculate(Excel.CalculationType.full));
}

/**
 * Make the app's requests fail with a sentence that it can show.
 * @template {unknown[]} A
 * @param {(...given: A) => Promise<unknown>} work
 */
function worded(work) {
  return (/** @type {A} */ ...given) => work(...given).catch((problem) => Promise.reject(new Error(sentenceOf(problem))));
}

const { functions: functionsOfThisPage } = JSON.parse(byId("metadata").textContent ?? "");
register(functionsOfThisPage);
offerFunctions(functionsOfThisPage);
Object.assign(window, {
  tradecreditHost: { sources: worded(listSources), read: worded(readSource), write: worded(writeFile) },
});
addEventListener("tradecredit-stopped", () => (byId("stopped").hidden = false));
byId("show-app").onclick = () => show("app");
byId("show-insert").onclick = () => show("insert");
byId("try-again").onclick = () => report(tryAgain);
byId("function").onchange = () => report(showArguments);
byId("insert").onsubmit = (event) => {
  event.preventDefault();
  report(insertFunction);
};
countsFrom1904().catch(() => {}); // now, while there is little to undo
report(async () => void (await connect()));
