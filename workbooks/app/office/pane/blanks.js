// Desktop Excel may hand a function 0 for a blank cell, which would make a blank cost a free one.
// So every range that holds a 0 is read again, and where that is not possible the call is refused.

/** @typedef {Area & {values: Cell[][]}} Reading */
/** @typedef {{call: Call, index: number, rows: Cell[][], address: string}} Doubt an argument that holds a 0 */

const ALREADY_PLAIN = /^(\{.*\}|TC\..*|IF\((.+)="","",\2\))$/i; // constants, our own result, or blanks made into text

/**
 * Put null for each blank that came as 0, or else answer the call with the reason why that cannot be done.
 * @param {Call[]} calls
 */
async function restoreBlanks(calls) {
  const [ranges, computed] = [/** @type {Doubt[]} */ ([]), /** @type {Doubt[]} */ ([])];
  for (const call of calls) {
    for (const [index, rows] of call.args.entries()) {
      if (!rows?.some((row) => row.includes(0))) continue;
      const address = call.invocation.parameterAddresses?.[index];
      const isOneCell = rows.length === 1 && rows[0].length === 1;
      const showsBlanks = rows.some((row) => row.includes(null)); // so this Excel does not send them as 0
      if (showsBlanks) continue;
      if (address) ranges.push({ call, index, rows, address });
      else if (!isOneCell) computed.push({ call, index, rows, address: call.invocation.address ?? "" });
    }
  }
  const values = await readAgain(ranges, "values");
  for (const doubt of ranges) {
    const [area, reading] = [areaAt(doubt.address), values.get(doubt.address)];
    const isSameSize = area?.height === doubt.rows.length && area.width === doubt.rows[0].length;
    const problem = reading && tooLarge(doubt.call.declared.parameters[doubt.index].name, reading.height * reading.width);
    if (problem) doubt.call.fail(problem);
    else if (!(reading && isSameSize && emptyTheBlanks(doubt.rows, reading.values))) refuse(doubt);
  }
  // An array such as FILTER(...) has no address, so only the formula can show that its zeros are true ones.
  const formulas = await readAgain(computed, "formulas");
  for (const doubt of computed) {
    const formula = String(formulas.get(doubt.address)?.values[0][0]);
    if (!isPlainInFormula(formula, doubt.call.declared.name, doubt.index)) refuse(doubt);
  }
}

/** @param {Doubt} doubt */
function refuse({ call, index }) {
  const advice = 'Give a range of this workbook, or put IF(x="","",x) in place of x.';
  call.fail(new Error(`Excel does not tell blanks from zeros in ${call.declared.parameters[index].name}. ${advice}`));
}

/**
 * Read each address once. One that cannot be found is left out, and a large one stops where its sheet's cells do.
 * @param {Doubt[]} doubts
 * @param {"values" | "formulas"} what
 */
async function readAgain(doubts, what) {
  /** @type {Map<string, Reading>} */
  const readings = new Map();
  for (const { address } of doubts) {
    const area = areaAt(address);
    if (area) readings.set(address, { ...area, values: [] });
  }
  if (!readings.size) return readings;
  await inExcel(async (context) => {
    const sheets = context.workbook.worksheets.load("items/name");
    await context.sync();
    for (const [address, reading] of readings) {
      const sheet = sheets.items.find(({ name }) => name === reading.sheet);
      if (!sheet) readings.delete(address);
      if (!sheet || reading.height * reading.width <= BLOCK_CELLS) continue;
      const used = sheet.getUsedRange(true).load("rowIndex,columnIndex,rowCount,columnCount");
      await context.sync();
      reading.height = Math.max(1, Math.min(reading.height, used.rowIndex + used.rowCount - reading.top));
      reading.width = Math.max(1, Math.min(reading.width, used.columnIndex + used.columnCount - reading.left));
    }
  });
  const withinLimit = [...readings.values()].filter(({ height, width }) => height * width <= MOST_CELLS);
  await inBlocks(withinLimit, (range, reading) => {
    range.load(what);
    return () => range[what].forEach((row) => reading.values.push(row));
  });
  return readings;
}

/**
 * Empty each cell that the sheet has blank. Return false if one held more than a 0: then this is not the same range.
 * @param {Cell[][]} rows
 * @param {Cell[][]} onSheet
 */
function emptyTheBlanks(rows, onSheet) {
  return rows.every((row, r) =>
    row.every((cell, c) => {
      if ((onSheet[r]?.[c] ?? "") !== "") return true;
      row[c] = null;
      return cell === 0 || cell === "" || cell === null;
    }),
  );
}

/**
 * Say whether, in every call of a function in a formula, one argument is of a kind that can hold no blanks.
 * @param {string} formula
 * @param {string} name
 * @param {number} index
 */
function isPlainInFormula(formula, name, index) {
  const bare = formula.replace(/"(?:[^"]|"")*"|'(?:[^']|'')*'|\s/g, (text) => (text === '""' ? text : ""));
  const starts = [...bare.matchAll(new RegExp(`TC\\.${name}\\(`, "gi"))];
  const isPlain = (/** @type {RegExpExecArray} */ start) => {
    const texts = [""];
    let depth = 0;
    for (const sign of bare.slice(start.index + start[0].length)) {
      depth += Number("({[".includes(sign)) - Number(")}]".includes(sign));
      if (depth < 0) break;
      if (depth === 0 && sign === ",") texts.push("");
      else texts[texts.length - 1] += sign;
    }
    return ALREADY_PLAIN.test(texts[index] ?? "");
  };
  return starts.length > 0 && starts.every(isPlain);
}
