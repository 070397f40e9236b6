// Stands in for Excel behind Microsoft's real office.js: window.external, and a workbook for its requests to act on.
// It is as strict as the worst Excel: blanks reach functions as 0, values are read as if typed, and 5 MB is the limit.
(() => {
  if (window !== top) return;
  const MOST_BYTES = 5_000_000;
  const [TOO_LARGE_A_REQUEST, TOO_LARGE_A_REPLY, NOT_ALLOWED] = [5103, 5104, 7000];
  const SETS = { excelapi: 1.14, customfunctions: 1.8, sharedruntime: 1.1, openbrowserwindowapi: 1.1 };
  const ERRORS = /^#(N\/A|VALUE!|REF!|DIV\/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|BUSY!)$/;
  const excel = (window.excel = { sheets: [], tables: [], from1904: false, results: {}, opened: [], recalculations: 0, changes: 0 });

  let lastId = 0;
  const refuse = (Code, Message) => { throw { Code, Message }; };
  const letters = (index) => (index >= 26 ? letters(Math.floor(index / 26) - 1) : "") + String.fromCharCode(65 + (index % 26));
  const collection = (items, more) => ({
    items,
    GetItem: (key) => items.find((item) => item.Id === key || item.Name.toLowerCase() === key.toLowerCase()) ?? refuse("ItemNotFound", key),
    ...more,
  });

  function asTyped(value) {
    if (typeof value !== "string") return value;
    if (value.startsWith("'")) return value.slice(1);
    if (/^\d+\/\d+$/.test(value)) return 46063; // a date
    if (value.trim() && !isNaN(Number(value))) return Number(value);
    if (/^(true|false)$/i.test(value)) return /true/i.test(value);
    if (/^[=+-]/.test(value)) return value.includes("!!") ? refuse("InvalidArgument", "bad formula") : { formula: value };
    return value === "" ? null : value;
  }

  class Range {
    constructor(Worksheet, RowIndex, ColumnIndex, RowCount, ColumnCount) {
      if (RowCount < 1 || ColumnCount < 1 || RowIndex + RowCount > 1048576) refuse("InvalidArgument", "no such range");
      Object.assign(this, { Worksheet, RowIndex, ColumnIndex, RowCount, ColumnCount, _ReferenceId: String(++lastId) });
      this.Format = {
        set ColumnWidth(width) { Worksheet.widths[ColumnIndex] = width; },
        Font: { set Bold(_) { Worksheet.bold.push(RowIndex); } },
      };
    }
    read(grid, convert) {
      return Array.from({ length: this.RowCount }, (_, r) => {
        const [row, cells] = [grid[this.RowIndex + r], []];
        for (let c = 0; c < this.ColumnCount; c++) cells.push(convert(row?.[this.ColumnIndex + c] ?? null));
        return cells;
      });
    }
    write(grid, rows, convert) {
      if (rows.length !== this.RowCount || rows.some((row) => row.length !== this.ColumnCount)) refuse("InvalidArgument", "wrong size");
      if (this.RowIndex + this.RowCount > excel.failsAtRow) refuse("GeneralException", "Something went wrong.");
      rows.forEach((row, r) => row.forEach((cell, c) => ((grid[this.RowIndex + r] ??= [])[this.ColumnIndex + c] = convert(cell))));
    }
    // office.js writes a large block in parts, with these three.
    _ValidateArraySize(height, width) { if (height !== this.RowCount || width !== this.ColumnCount) refuse("InvalidArgument", "wrong size"); }
    GetRow(row) { return new Range(this.Worksheet, this.RowIndex + row, this.ColumnIndex, 1, this.ColumnCount); }
    GetBoundingRect(last) { return new Range(this.Worksheet, this.RowIndex, this.ColumnIndex, last.RowIndex - this.RowIndex + 1, this.ColumnCount); }
    get Values() { return this.read(this.Worksheet.cells, (cell) => (cell?.formula ? (cell.value ?? "") : (cell ?? ""))); }
    set Values(rows) { this.write(this.Worksheet.cells, rows, asTyped); }
    get Formulas() { return this.read(this.Worksheet.cells, (cell) => cell?.formula ?? cell ?? ""); }
    set Formulas(rows) { this.Values = rows; }
    get NumberFormat() { return this.read(this.Worksheet.formats, (code) => code ?? "General"); }
    set NumberFormat(rows) { this.write(this.Worksheet.formats, rows, String); }
    get Address() {
      const name = this.Worksheet.Name;
      const first = `${letters(this.ColumnIndex)}${this.RowIndex + 1}`;
      const last = `${letters(this.ColumnIndex + this.ColumnCount - 1)}${this.RowIndex + this.RowCount}`;
      const cells = this.RowCount === 1048576 ? `${first}:${last}`.replace(/\d/g, "") : first === last ? first : `${first}:${last}`;
      return `${/^\w+$/.test(name) ? name : `'${name.replaceAll("'", "''")}'`}!${cells}`;
    }
  }

  excel.addSheet = (Name, cells = [], formats = [], Visibility = "Visible") => {
    if (Name.length > 31 || /[[\]:*?/\\]/.test(Name)) refuse("InvalidArgument", Name);
    if (excel.sheets.some((other) => other.Name.toLowerCase() === Name.toLowerCase())) refuse("ItemAlreadyExists", Name);
    const sheet = {
      Id: `{${++lastId}}`, Name, Visibility, cells, formats, widths: [], bold: [],
      GetRangeByIndexes: (...place) => new Range(sheet, ...place),
      Activate: () => void (excel.selected = new Range(sheet, 0, 0, 1, 1)),
      Delete: () => void excel.sheets.splice(excel.sheets.indexOf(sheet), 1),
      GetUsedRange() {
        let [top, left, bottom, right] = [Infinity, Infinity, 0, 0];
        cells.forEach((row, r) => row?.forEach((cell, c) => {
          if (cell !== null) [top, left, bottom, right] = [Math.min(top, r), Math.min(left, c), r, Math.max(right, c)];
        }));
        return top === Infinity ? new Range(sheet, 0, 0, 1, 1) : new Range(sheet, top, left, bottom - top + 1, right - left + 1);
      },
    };
    excel.sheets.push(sheet);
    excel.selected ??= new Range(sheet, 0, 0, 1, 1);
    return sheet;
  };
  excel.range = (sheet, ...place) => new Range(collection(excel.sheets).GetItem(sheet), ...place);
  excel.addTable = (Name, place, ShowTotals) => void excel.tables.push({ Id: `{${++lastId}}`, Name, ShowTotals, GetRange: () => excel.range(...place) });

  const kept = {};
  const workbook = {
    Worksheets: collection(excel.sheets, { Add: (name) => excel.addSheet(name), GetActiveWorksheet: () => excel.selected.Worksheet }),
    Tables: collection(excel.tables),
    Names: collection([{ Name: "budget", _Id: "budget" }]),
    Functions: { Date: (y, m, d) => ({ Value: (Date.UTC(y, m - 1, d) - (excel.from1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, 30))) / 864e5 }) },
    Application: { Calculate: () => void excel.recalculations++ },
    GetSelectedRange: () => excel.selected,
    GetActiveCell: () => excel.selected,
    _GetObjectByReferenceId: (id) => kept[id],
    _RemoveReference() {},
  };
  const services = {
    NotifyActionHandlerReady() {},
    _SetOsfControlContainerReadyForCustomFunctions() {},
    SetInvocationArrayResults: (results) => results.forEach(([id, isFine, value]) => (excel.results[id] = isFine ? value : { failed: value })),
  };

  function perform({ Actions, ObjectPaths }) {
    const made = {};
    const argumentsOf = (info) => (info?.Arguments ?? []).map((value, index) => (info.ReferencedObjectPathIds?.[index] ? resolve(value) : value));
    const call = (object, name, info) => (object[name] ?? refuse("NotImplemented", name)).apply(object, argumentsOf(info));
    const resolve = (id) => {
      const { ObjectPathType: kind, Name, ParentObjectPathId, ArgumentInfo } = ObjectPaths[id];
      const parent = ParentObjectPathId && resolve(ParentObjectPathId);
      return (made[id] ??= [
        () => workbook, () => services, () => call(parent, Name, ArgumentInfo), () => parent[Name] ?? refuse("NotImplemented", Name),
        () => call(parent, "GetItem", ArgumentInfo), () => kept[Name],
      ][kind - 1]());
    };
    const identity = ({ Id, _Id, _ReferenceId }) => ({ Id, _Id, _ReferenceId });
    const query = (object, names) => {
      if (object.items) return { _Items: object.items.map((item) => query(item, names)) };
      const keys = names.map((name) => name.replace("items/", "").replace(/^./, (letter) => letter.toUpperCase()));
      return { ...identity(object), ...Object.fromEntries(keys.map((key) => [key, object[key] ?? refuse("NotImplemented", key)])) };
    };
    return Actions.map(({ Id, ActionType: kind, Name, ObjectPathId, ArgumentInfo, QueryInfo }) => {
      const object = ObjectPathId && resolve(ObjectPathId);
      let Value = null;
      if (kind === 1) Value = identity(object);
      else if (kind === 2) Value = query(object, QueryInfo.Select);
      else if (Name === "_KeepReference") kept[object._ReferenceId] = object;
      else if (kind === 3) Value = call(object, Name, ArgumentInfo) ?? null;
      else if (kind === 4) object[Name] = ArgumentInfo.Arguments[0];
      return { ActionId: Id, Value };
    });
  }

  // Calls of functions. An argument is {range: [sheet, top, left, height, width]}, {rows, address?}, or null if omitted.
  const safeArray = (...items) => ({ toArray: () => items });
  const asSent = (cell) => (ERRORS.test(cell) ? { type: "CustomFunctionError", code: cell } : cell);
  let tell;
  excel.isListening = () => Boolean(tell);
  excel.messages = (calls) => calls.map(({ id, name, args, address = "Sheet1!A1" }) => {
    const ranges = args.map((arg) => arg?.range && excel.range(...arg.range));
    const values = args.map((arg, index) => ranges[index]?.read(ranges[index].Worksheet.cells, (cell) => asSent(cell ?? 0)) ?? arg?.rows ?? null);
    const addresses = args.map((arg, index) => ranges[index]?.Address ?? arg?.address ?? "");
    return safeArray(1, 1000, "", JSON.stringify([id, name, values, address, 1 | 4, addresses])); // cancelable, takes errors
  });
  excel.send = (messages) => tell(33, safeArray(...messages));
  excel.cancel = (ids) => excel.send(ids.map((invocationId) => safeArray(1, 1001, "", JSON.stringify({ invocationId }))));

  const context = {
    GetAppType: 1, GetSolutionRef: "test", GetAppVersionMajor: 16, GetAppVersionMinor: 1, GetAppUILocale: "en-US", GetAppDataLocale: "en-US",
    GetDocUrl: "", GetAppCapabilities: 0, GetActivationMode: 0, GetControlIntegrationLevel: 0, GetSolutionToken: "", GetSupportedMatrix: JSON.stringify(SETS),
  };
  window.external = {
    GetHostInfo: () => "Excel$Win32$16.01$en-US$$$$2",
    GetContext: () => ({ ...Object.fromEntries(Object.entries(context).map(([name, value]) => [name, () => value])), GetSettings: () => ({ Read() {} }) }),
    RegisterEvent(id, _, handler, done) {
      if (id === 33) setTimeout(() => (tell = handler), 20);
      done(safeArray(0));
    },
    Execute(_, [request, url], done) {
      if (url) return excel.opened.push(url), done(safeArray(0));
      const body = request[4];
      const isResult = body.includes("SetInvocationArrayResults"); // the desktop takes a result of any size
      if (body.length > MOST_BYTES && !isResult) return done(safeArray(TOO_LARGE_A_REQUEST));
      const isChange = request[6] & 1 && !/SetInvocation|Ready/.test(body); // office.js flags a request that writes
      if (isChange && excel.isReadOnly) return done(safeArray(NOT_ALLOWED));
      excel.changes += isChange;
      let reply;
      try {
        reply = JSON.stringify({ Results: perform(JSON.parse(body)), TraceIds: [] });
      } catch (problem) {
        if (!problem.Code) console.error(problem.stack);
        reply = JSON.stringify({ Error: problem, Results: [], TraceIds: [] });
      }
      Promise.resolve().then(() => done(reply.length > MOST_BYTES ? safeArray(TOO_LARGE_A_REPLY) : safeArray(0, [200, [], reply])));
    },
  };
})();
