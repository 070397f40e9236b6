// Reading and writing the open workbook, in blocks: Excel on the web allows 5 MB in a request or a reply.

/** @typedef {string | number | boolean | null} Cell */
/** @typedef {{sheet: string, top: number, left: number, height: number, width: number}} Area */

const BLOCK_CELLS = 40_000;
const LEAST_CELLS = 40; // what a range counts as, since naming one takes room too
const MOST_CELLS = 5_000_000;
const JANUARY_2000_FROM_1904 = 35064;

/** @type {Promise<boolean> | undefined} */
let dateSystem;

/**
 * Run some work in Excel, once the user has finished typing in a cell.
 * @template T
 * @param {(context: Excel.RequestContext) => Promise<T>} work
 */
async function inExcel(work) {
  await Office.onReady();
  return Excel.run({ delayForCellEdit: true }, work);
}

/**
 * Say whether the workbook counts days from 1904. No property tells, so ask it for the number of a known day.
 * Office takes that question for a change, which may empty the Undo list, so the first answer is kept.
 */
function countsFrom1904() {
  dateSystem ??= inExcel(async (context) => {
    const day = context.workbook.functions.date(2000, 1, 1).load("value");
    await context.sync();
    return day.value === JANUARY_2000_FROM_1904;
  }).catch((problem) => {
    dateSystem = undefined;
    throw problem;
  });
  return dateSystem;
}

/**
 * Return the error for cells past the limit, or null.
 * @param {string} name
 * @param {number} cells
 */
function tooLarge(name, cells) {
  if (cells <= MOST_CELLS) return null;
  const [size, limit] = [cells, MOST_CELLS].map((count) => count.toLocaleString("en"));
  return new Error(`${name} spans ${size} cells, and the limit is ${limit}. Use a smaller range, or clear stray cells.`);
}

/**
 * Visit areas in order, some rows at a time. If Excel finds a block too large, it is tried again in smaller ones.
 * @template {Area} A
 * @param {A[]} areas
 * @param {(range: Excel.Range, area: A, from: number, to: number) => (() => void) | void} visit
 *   queues its requests, and may return what to do with the reply
 */
async function inBlocks(areas, visit) {
  let [size, index, from] = [BLOCK_CELLS, 0, 0];
  while (index < areas.length) {
    try {
      [index, from] = await inExcel(async (context) => {
        const afterwards = [];
        let [next, row, room] = [index, from, size];
        while (next < areas.length && room > 0) {
          const area = areas[next];
          const height = Math.min(area.height - row, Math.ceil(room / area.width));
          const sheet = context.workbook.worksheets.getItem(area.sheet);
          const range = sheet.getRangeByIndexes(area.top + row, area.left, height, area.width);
          afterwards.push(visit(range, area, row, row + height));
          room -= Math.max(height * area.width, LEAST_CELLS);
          [next, row] = row + height < area.height ? [next, row + height] : [next + 1, 0];
        }
        await context.sync();
        for (const finish of afterwards) finish?.();
        return [next, row];
      });
    } catch (problem) {
      if (size === 1 || !/PayloadSizeLimit/.test(/** @type {OfficeExtension.Error} */ (problem).code)) throw problem;
      size = Math.ceil(size / 4);
    }
  }
}

/**
 * Return the area at an address such as 'Bob''s prices'!B2:D9 or Items!A:F.
 * There is none for an address in another workbook, or of several areas.
 * @param {string} address
 * @returns {Area | null}
 */
function areaAt(address) {
  const match = /^(?:'([^[]+)'|([^['!]+))!([A-Z]{0,3})(\d*)(?::([A-Z]{0,3})(\d*))?$/.exec(address.replace(/\$(?!.*!)/g, ""));
  if (!match) return null;
  const [, quoted, plain, firstColumn, firstRow, lastColumn = firstColumn, lastRow = firstRow] = match;
  const [left, right] = [firstColumn || "A", lastColumn || "XFD"].map((letters) =>
    [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0),
  );
  const [top, bottom] = [Number(firstRow || 1), Number(lastRow || 1_048_576)];
  const sheet = plain ?? quoted.replace(/''/g, "'");
  return { sheet, top: top - 1, left: left - 1, height: bottom - top + 1, width: right - left + 1 };
}
