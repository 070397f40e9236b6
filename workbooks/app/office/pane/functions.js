// The worksheet functions. Calls that come together go to the server in one request.

/** @typedef {{name: string, description: string, optional?: boolean}} Parameter */
/** @typedef {{id: string, name: string, description: string, parameters: Parameter[]}} Declared */

const GATHER_MILLISECONDS = 10;
const MOST_BYTES_ON_THE_WEB = 4_900_000;

/** @type {Call[]} */
const waiting = [];
const registered = new Set();

class Call {
  /**
   * @param {Declared} declared
   * @param {unknown[]} given
   * @param {CustomFunctions.CancelableInvocation} invocation
   * @param {(rows: Cell[][]) => void} resolve
   */
  constructor(declared, given, invocation, resolve) {
    this.declared = declared;
    this.args = given.map(rowsOf);
    this.invocation = invocation;
    this.resolve = resolve;
    this.isOver = false;
    this.whenCancelled = () => {};
    invocation.onCanceled = () => {
      this.isOver = true;
      this.whenCancelled();
    };
  }

  /** @param {Cell[][]} rows */
  answer(rows) {
    if (!this.isOver) this.resolve(rows);
    this.isOver = true;
  }

  /** @param {unknown} problem */
  fail(problem) {
    this.answer([[`# ${sentenceOf(problem)}`]]);
  }

  /** Return it as the server takes it. The blank rows that end a range, such as A:F, are counted and not sent. */
  request() {
    let cells = 0;
    const args = this.args.map((rows, index) => {
      if (!rows) return null;
      let end = rows.length;
      while (end > 1 && rows[end - 1].every((cell) => cell === null)) end--;
      const problem = tooLarge(this.declared.parameters[index].name, end * rows[0].length);
      if (problem) this.fail(problem);
      cells += end * rows[0].length;
      return rows.slice(0, end);
    });
    const blankRows = this.args.map((rows, index) => (rows?.length ?? 0) - (args[index]?.length ?? 0));
    return { cells, body: { name: this.declared.id, args, blank_rows: blankRows } };
  }
}

/**
 * Return an argument as rows of plain cells, with an error as its text. An omitted argument is null.
 * @param {any} given
 * @returns {Cell[][] | null}
 */
function rowsOf(given) {
  if (given === null || given === undefined) return null;
  const rows = Array.isArray(given) ? given : [[given]];
  const known = Object.values(CustomFunctions.ErrorCode);
  for (const row of rows) {
    for (let column = 0; column < row.length; column++) {
      const cell = row[column];
      if (cell && typeof cell === "object") row[column] = known.includes(cell.code) ? cell.code : "#ERROR!";
    }
  }
  return rows;
}

/** @param {Declared[]} functions */
function register(functions) {
  for (const declared of functions.filter(({ id }) => !registered.has(id))) {
    registered.add(declared.id);
    CustomFunctions.associate(declared.id, (/** @type {any[]} */ ...given) => {
      const invocation = given.pop();
      return new Promise((resolve) => {
        if (waiting.push(new Call(declared, given, invocation, resolve)) > 1) return;
        setTimeout(() => calculate(waiting.splice(0).filter((call) => !call.isOver)), GATHER_MILLISECONDS);
      });
    });
  }
}

/** @param {Call[]} calls */
async function calculate(calls) {
  await restoreBlanks(calls).catch((problem) => calls.forEach((call) => call.fail(problem)));
  /** @type {{call: Call, body: object}[]} */
  const batch = [];
  let size = 0;
  for (const call of calls.filter(({ isOver }) => !isOver)) {
    const { cells, body } = call.request();
    if (size + cells > MOST_CELLS) {
      await send(batch.splice(0));
      size = 0;
    }
    batch.push({ call, body });
    size += cells;
  }
  await send(batch);
}

/**
 * Send one batch, and give it up if Excel cancels every call in it.
 * @param {{call: Call, body: object}[]} entries
 */
async function send(entries) {
  const from1904 = await countsFrom1904().catch(() => "unknown"); // a read-only workbook may not say
  const batch = entries.filter(({ call }) => !call.isOver);
  if (!batch.length) return;
  const stop = new AbortController();
  let wanted = batch.length;
  for (const { call } of batch) call.whenCancelled = () => void (--wanted === 0 && stop.abort());
  try {
    const request = JSON.stringify({ calls: batch.map(({ body }) => body), from_1904: from1904 });
    const { results } = await (await ask("api/call", request, stop.signal)).json();
    for (const [index, { call }] of batch.entries()) call.answer(fitToSend(results[index]));
  } catch (problem) {
    for (const { call } of batch) call.fail(problem);
  }
}

/**
 * A result cannot be split into blocks, and on the web one that is too large would leave its cell at #BUSY!.
 * @param {Cell[][]} rows
 */
function fitToSend(rows) {
  const isOnTheWeb = Office.context.platform === Office.PlatformType.OfficeOnline;
  if (!isOnTheWeb || rows.length === 1 || new Blob([JSON.stringify(rows)]).size <= MOST_BYTES_ON_THE_WEB) return rows;
  return [["# This result is larger than the 5 MB that Excel on the web takes. Name fewer columns in output."]];
}
