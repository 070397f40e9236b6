-- Format 1 of the store. Dates are ISO text. A later format must come with the steps that bring this one up to it.

CREATE TABLE state (
    any_change TEXT NOT NULL,       -- a new stamp with every change, by which other tabs notice it
    plan_change TEXT NOT NULL,      -- a new stamp with every change that calls for a new plan
    stock_count INTEGER NOT NULL,   -- how many different stock files have been loaded
    last_number INTEGER NOT NULL    -- of the last order approved
);
INSERT INTO state VALUES ('', '', 0, 0);

CREATE TABLE contents (digest TEXT PRIMARY KEY, data BLOB NOT NULL);

CREATE TABLE files (
    role TEXT PRIMARY KEY,
    name TEXT NOT NULL,
    sheet TEXT,
    digest TEXT NOT NULL REFERENCES contents,
    loaded TEXT NOT NULL
);

-- All that was typed: answers about the files, overrides of items, suppliers' terms, and today's quantities.
CREATE TABLE entries (
    kind TEXT NOT NULL,
    subject TEXT NOT NULL,
    name TEXT NOT NULL,
    value TEXT NOT NULL,
    PRIMARY KEY (kind, subject, name)
);

CREATE TABLE orders (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    number TEXT NOT NULL,
    supplier TEXT NOT NULL,
    approved TEXT,                  -- NULL for an imported order
    stock_count INTEGER,            -- the stock file that was current when it was approved
    total REAL,
    payments TEXT,                  -- as JSON: each a day, an amount and what it is
    pdf BLOB,
    csv BLOB
);
CREATE UNIQUE INDEX approved_numbers ON orders (number) WHERE approved IS NOT NULL;

CREATE TABLE lines (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    order_id INTEGER NOT NULL REFERENCES orders ON DELETE CASCADE,
    item TEXT NOT NULL,
    description TEXT NOT NULL,
    quantity REAL NOT NULL,
    unit_cost REAL,
    due TEXT,
    first_due TEXT,                 -- as it was approved or imported, before the buyer changed it
    open_at_count INTEGER NOT NULL  -- the last stock file at which it was known to be still to come
);
CREATE INDEX lines_by_order ON lines (order_id);

-- Receipts and cancellations. One outlives its line, since the goods stay on the shelf.
CREATE TABLE movements (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    line_id INTEGER REFERENCES lines ON DELETE SET NULL,
    item TEXT NOT NULL,
    kind TEXT NOT NULL CHECK (kind IN ('received', 'cancelled')),
    quantity REAL NOT NULL CHECK (quantity > 0),
    day TEXT NOT NULL,
    after_count INTEGER NOT NULL    -- the last stock file that does not yet show it
);
CREATE INDEX movements_by_line ON movements (line_id);
