// The form that inserts a function, with its tables found in the workbook.

const HEAD_ROWS = 50;
const HEAD_COLUMNS = 100;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?%?$/i;
const BARE_CELLS = /^(\$?[A-Z]{1,3}\$?\d+(:\$?[A-Z]{1,3}\$?\d+|#)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3})$/i;

/** @type {Declared[]} */
let declaredFunctions = [];

/** @param {string} id */
const byId = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const chosenFunction = () => declaredFunctions.filter(({ name }) => name === byId("function").value)[0];
const argumentFields = () => [...byId("arguments").querySelectorAll("input")];

/** @param {Declared[]} functions */
function offerFunctions(functions) {
  declaredFunctions = functions;
  const names = functions.map(({ name }) => name).sort();
  byId("function").replaceChildren(...names.map((name) => new Option(name, name, false, name === "PLAN_ORDERS")));
}

/** Show a field for each argument of the chosen function, and fill in the tables that the workbook has. */
async function showArguments() {
  const { description, parameters } = chosenFunction();
  byId("summary").textContent = description;
  byId("arguments").replaceChildren(...parameters.map(argumentField));
  const fields = argumentFields();
  byId("insert").ariaBusy = "true";
  try {
    const references = await findTables();
    for (const field of fields) field.value ||= references[field.name] ?? "";
  } finally {
    if (fields[0].isConnected) byId("insert").ariaBusy = null;
  }
}

/** Offer every sheet and table in the fields' menus, and return a reference to each kind of table that is there. */
async function findTables() {
  const areas = await Promise.all((await listSources()).map(({ id }) => locate(id)));
  byId("references").replaceChildren(...areas.map(({ name, reference }) => new Option(name, reference)));
  const heads = areas.map((area) => ({
    ...area,
    height: Math.min(area.height, HEAD_ROWS),
    width: Math.min(area.width, HEAD_COLUMNS),
    values: /** @type {Cell[][]} */ ([]),
  }));
  await inBlocks(heads, (range, head) => {
    range.load("values");
    return () => head.values.push(...range.values);
  });
  /** @type {Record<string, number>} */
  const found = await (await ask("office/tables", JSON.stringify(heads.map(({ name, values }) => ({ name, values }))))).json();
  return Object.fromEntries(Object.entries(found).map(([kind, index]) => [kind, areas[index].reference]));
}

/** @param {Parameter} parameter */
function argumentField({ name, description, optional }) {
  const template = /** @type {HTMLTemplateElement} */ (document.getElementById("argument"));
  const row = /** @type {DocumentFragment} */ (template.content.cloneNode(true));
  const [label, field, button, help] = row.querySelectorAll("label, input, button, small");
  Object.assign(label, { htmlFor: `argument-${name}`, textContent: optional ? `${name} (optional)` : name });
  Object.assign(field, { id: `argument-${name}`, name, required: !optional });
  help.textContent = description;
  button.setAttribute("aria-label", `Use the selected cells for ${name}`);
  button.addEventListener("click", () =>
    report(() =>
      inExcel(async (context) => {
        const selected = context.workbook.getSelectedRange().load("address");
        await context.sync();
        Object.assign(field, { value: absolute(selected.address) });
      }),
    ),
  );
  return row;
}

/**
 * Return what was typed in a field as part of a formula. Cells with no sheet named are on the one in view.
 * @param {string} typed
 * @param {string} sheet
 * @param {string[]} names the workbook's defined names, in lower case
 */
function argumentText(typed, sheet, names) {
  if (typed.startsWith("=")) return typed.slice(1);
  if (BARE_CELLS.test(typed)) return `'${sheet.replace(/'/g, "''")}'!${typed}`;
  const isFormula = NUMBER.test(typed) || /^$|^(true|false|".*"|\{.*\})$|[![]/i.test(typed);
  return isFormula || names.includes(typed.toLowerCase()) ? typed : `"${typed.replace(/"/g, '""')}"`;
}

/** Write the formula on a new sheet, or in the selected cell if that is empty. */
async function insertFunction() {
  const { name } = chosenFunction();
  const onNewSheet = byId("on-new-sheet").checked;
  return inExcel(async (context) => {
    const inView = context.workbook.worksheets.getActiveWorksheet().load("name");
    const names = context.workbook.names.load("items/name");
    const selected = onNewSheet ? null : context.workbook.getActiveCell().load("values,formulas");
    await context.sync();
    if (selected && (selected.values[0][0] !== "" || selected.formulas[0][0] !== "")) {
      throw new Error("The selected cell is not empty. Select an empty one, or choose a new sheet.");
    }
    const defined = names.items.map((item) => item.name.toLowerCase());
    const texts = argumentFields().map((field) => argumentText(field.value.trim(), inView.name, defined));
    const formula = `=TC.${name}(${texts.join(",").replace(/,+$/, "")})`;
    const sheet = selected ? null : context.workbook.worksheets.getItem(await addSheet(name));
    const cell = /** @type {Excel.Range} */ (selected ?? sheet?.getRangeByIndexes(0, 0, 1, 1));
    try {
      cell.formulas = [[formula]];
      cell.load("address");
      sheet?.activate();
      await context.sync();
    } catch {
      sheet?.delete();
      await context.sync();
      throw new Error(`Excel did not take ${formula}. Check each field, and that the sheet is not protected.`);
    }
    return `Inserted in ${cell.address}.`;
  });
}
