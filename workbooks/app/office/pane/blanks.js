// Desktop Excel may hand a function 0 for a blank cell, which would make a blank cost a free one.
// So every range that holds a 0 is read again, and where that is not possible the call is refused.

/** @typedef {Area & {values: Cell[][]}} Reading */

const ALREADY_PLAIN = /^(\{.*\}|TC\..*|IF\((.+)="","",\2\))$/i; // constants, our own result, or blanks made into text

/**
 * Put null for each blank that came as 0, or else answer the call with the reason why that cannot be done.
 * @param {Call[]} calls
 */
async function restoreBlanks(calls) {
  const doubts = [];
  for (const call of calls) {
    for (const [index, rows] of call.args.entries()) {
      if (!rows?.some((row) => row.includes(0))) continue;
      const address = call.invocation.parameterAddresses?.[index];
      const isOneCell = rows.length === 1 && rows[0].length === 1;
      if (address) {
        doubts.push({ call, index, rows, address, height: rows.length, width: rows[0].length, isComputed: false });
      } else if (!isOneCell && !rows.some((row) => row.includes(null))) {
        // An array such as FILTER(...) has no address, so only the formula can show that its zeros are true ones.
        doubts.push({ call, index, rows, address: call.invocation.address ?? "", height: 1, width: 1, isComputed: true });
      }
    }
  }
  const ranges = await readAgain(doubts.filter((doubt) => !doubt.isComputed), "values");
  const formulas = await readAgain(doubts.filter((doubt) => doubt.isComputed), "formulas");
  for (const { call, index, rows, address, isComputed } of doubts) {
    const name = call.declared.parameters[index].name;
    const reading = (isComputed ? formulas : ranges).get(address);
    try {
      if (!isComputed) checkSize(name, reading ? reading.height * reading.width : 0);
      const isSure = isComputed
        ? isPlainInFormula(String(reading?.values[0][0]), call.declared.name, index)
        : reading && emptyTheBlanks(rows, reading.values);
      if (isSure) continue;
      throw new Error(
        `Excel does not tell blanks from zeros in ${name}. ` +
          'Give a range of this workbook, or put IF(x="","",x) in place of x.',
      );
    } catch (problem) {
      call.fail(problem);
    }
  }
}

/**
 * Read each address once. One that cannot be found is left out, and a large one stops where its sheet's cells do.
 * @param {{address: string, height: number, width: number}[]} wanted
 * @param {"values" | "formulas"} what
 */
async function readAgain(wanted, what) {
  /** @type {Map<string, Reading>} */
  const readings = new Map();
  for (const { address, height, width } of wanted) {
    const corner = cornerOf(address);
    if (corner) readings.set(address, { ...corner, height, width, values: [] });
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
