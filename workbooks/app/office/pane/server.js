// Requests to our own server. The page is at /t/TOKEN/office/pane.html.

const TOKEN = location.pathname.split("/")[2];
const ROOT = `${location.origin}/t/${TOKEN}/`;
const NOT_RUNNING =
  "tradecredit is not running on this computer. Start it from its shortcut, or run: tradecredit app. " +
  "Then press Try again in the tradecredit pane.";

/**
 * Send a request, with a POST if it has a body. A failure is thrown as a sentence for the user.
 * @param {string} path
 * @param {BodyInit} [body]
 * @param {AbortSignal} [signal]
 */
async function ask(path, body, signal) {
  const request = { method: body ? "POST" : "GET", headers: { "X-Tradecredit-Token": TOKEN }, body, signal };
  const response = await fetch(new URL(path, ROOT), request).catch(() => {
    if (!signal?.aborted) dispatchEvent(new Event("tradecredit-stopped"));
    throw new Error(NOT_RUNNING);
  });
  if (response.status === 403) {
    throw new Error("This add-in is out of date. Run: tradecredit addin install --office. Then restart Excel.");
  }
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** @param {unknown} problem */
function sentenceOf(problem) {
  const { code, message } = /** @type {{code?: string, message: string}} */ (problem);
  return typeof code === "string" ? `Excel refused (${code}): ${message}` : message;
}
