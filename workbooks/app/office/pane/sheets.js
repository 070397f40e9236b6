// What the app in the frame asks of the workbook: its sheets and tables as files, and new sheets for results.

/** @typedef {{name: string, values: Cell[][], formats: string[][], widths: number[], bold_rows: number[]}} NewSheet */

const LONGEST_SHEET_NAME = 31;
const POINTS_PER_CHARACTER = 6;

/** List the workbook's tables and visible sheets. */
function listSources() {
  return inExcel(async (context) => {
    const sheets = context.workbook.worksheets.load("items/name,items/visibility");
    const tables = context.workbook.tables.load("items/name");
    await context.sync();
    const visible = sheets.items.filter(({ visibility }) => visibility === Excel.SheetVisibility.visible);
    return [
      ...tables.items.map(({ name }) => ({ id: `table:${name}`, name: `${name} (table)` })),
      ...visible.map(({ name }) => ({ id: `sheet:${name}`, name })),
    ];
  });
}

/**
 * Find the cells of a source, without a table's row of totals, and how a formula refers to them.
 * @param {string} id
 */
function locate(id) {
  const name = id.slice(id.indexOf(":") + 1);
  return inExcel(async (context) => {
    const table = id.startsWith("table:") ? context.workbook.tables.getItem(name).load("showTotals") : null;
    const range = table ? table.getRange() : context.workbook.worksheets.getItem(name).getUsedRange(true);
    range.load("address,rowIndex,columnIndex,rowCount,columnCount");
    const sheet = range.worksheet.load("name");
    await context.sync();
    const reference = table ? `${name}[[#Headers],[#Data]]` : absolute(range.address);
    const height = range.rowCount - Number(table?.showTotals ?? false);
    const [top, left, width] = [range.rowIndex, range.columnIndex, range.columnCount];
    return { name, reference, sheet: sheet.name, top, left, height, width };
  });
}

/** @param {string} address */
function absolute(address) {
  return address.replace(/[^!]*$/, (cells) => cells.replace(/\$?([A-Z]+|\d+)/g, "$$$1"));
}

/**
 * Return a sheet or table as an .xlsx file. It keeps the number formats, which mark dates, percentages and codes.
 * @param {string} id
 */
async function readSource(id) {
  const area = await locate(id);
  const problem = tooLarge(area.name, area.height * area.width);
  if (problem) throw problem;
  /** @type {{values: Cell[][], formats: string[][]}} */
  const { values, formats } = { values: [], formats: [] };
  await inBlocks([area], (range) => {
    range.load("values,numberFormat");
    return () => {
      range.values.forEach((row) => values.push(row));
      range.numberFormat.forEach((row) => formats.push(row));
    };
  });
  const table = { name: area.name, top: area.top, left: area.left, values, formats, from_1904: await countsFrom1904() };
  const response = await ask("office/file", JSON.stringify(table));
  return new File([await response.blob()], `${area.name}.xlsx`);
}

/**
 * Add a sheet, under a name that no other has, and return that name.
 * @param {string} wanted
 */
function addSheet(wanted) {
  return inExcel(async (context) => {
    const sheets = context.workbook.worksheets.load("items/name");
    await context.sync();
    const taken = sheets.items.map(({ name }) => name.toLowerCase());
    let name = wanted;
    for (let copy = 2; taken.includes(name.toLowerCase()); copy++) {
      name = `${wanted.slice(0, LONGEST_SHEET_NAME - ` (${copy})`.length)} (${copy})`;
    }
    sheets.add(name);
    await context.sync();
    return name;
  });
}

/**
 * @param {string} name
 * @param {NewSheet} contents
 */
async function fillSheet(name, { values, formats, widths, bold_rows }) {
  await inBlocks([{ sheet: name, top: 0, left: 0, height: values.length, width: widths.length }], (range, _, from, to) => {
    // Excel reads each value as if it were typed. The apostrophe keeps =A1, 00123 and 2/10 as text.
    const typed = (/** @type {Cell} */ cell) => (typeof cell === "string" && cell ? `'${cell}` : cell);
    range.numberFormat = formats.slice(from, to);
    range.values = values.slice(from, to).map((row) => row.map(typed));
  });
  await inExcel(async (context) => {
    const sheet = context.workbook.worksheets.getItem(name);
    for (const [column, width] of widths.entries()) {
      sheet.getRangeByIndexes(0, column, 1, 1).format.columnWidth = width * POINTS_PER_CHARACTER;
    }
    for (const row of bold_rows) sheet.getRangeByIndexes(row, 0, 1, widths.length).format.font.bold = true;
  });
}

/**
 * Put an .xlsx file's sheets into the workbook as new ones, and open any other file in the browser.
 * @param {{name: string, url: string}} file
 */
async function writeFile({ name, url }) {
  if (!name.toLowerCase().endsWith(".xlsx")) {
    const address = new URL(url, ROOT).href;
    if (Office.context.requirements.isSetSupported("OpenBrowserWindowApi", "1.1")) {
      Office.context.ui.openBrowserWindow(address); // a pane on a Mac cannot download
    } else {
      Object.assign(document.createElement("a"), { href: address, download: name }).click();
    }
    return `${name} is in your browser's downloads.`;
  }
  const file = await (await ask(url)).blob();
  /** @type {NewSheet[]} */
  const sheets = await (await ask(`office/sheets?from_1904=${await countsFrom1904()}`, file)).json();
  /** @type {string[]} */
  const added = [];
  try {
    for (const sheet of sheets) {
      added.push(await addSheet(sheet.name));
      await fillSheet(added[added.length - 1], sheet);
    }
  } catch (problem) {
    // Half an order must not pass for the whole of it.
    await inExcel(async ({ workbook }) => added.forEach((sheet) => workbook.worksheets.getItem(sheet).delete()));
    throw problem;
  }
  await inExcel(async ({ workbook }) => workbook.worksheets.getItem(added[0]).activate());
  return `Added the ${added.length > 1 ? "sheets" : "sheet"} ${added.join(", ")}.`;
}
