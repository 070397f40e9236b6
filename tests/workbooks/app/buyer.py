"""Uses the page as a buyer does: by the words on it."""

import re
from pathlib import Path

from playwright.sync_api import expect

PATIENCE = 40_000  # milliseconds, on a busy machine
expect.set_options(timeout=PATIENCE)


class Buyer:
    def __init__(self, page, app, query=""):
        self.page, self.errors, self.requests = page, [], []
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        page.on("pageerror", lambda error: self.errors.append(str(error)))
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("websocket", lambda socket: self.requests.append(socket.url))
        page.goto(app.url + query)
        self.title = page.locator("h1")
        self.dialog = page.get_by_role("dialog")
        self.wait()

    def wait(self):
        expect(self.page.locator(".screen[aria-busy=false]")).to_be_attached()

    def redrawing(self, action):
        """Do something that draws the screen again, and wait until it has."""
        self.title.evaluate("title => title.dataset.old = true")
        action()
        expect(self.page.locator("h1:not([data-old])")).to_be_attached()
        self.wait()

    def button(self, name, within=None):
        return (within or self.page).get_by_role("button", name=name, exact=isinstance(name, str)).first

    def press(self, name, within=None):
        self.redrawing(self.button(name, within).click)

    def go(self, screen):
        self.press(screen, self.page.get_by_role("navigation"))

    def supplier(self, name):
        self.press(re.compile(f"^{re.escape(name)}"), self.page.get_by_role("group", name="Suppliers"))

    def choose(self, files, label="Choose files"):
        """`files` are paths, or else contents by name."""
        if isinstance(files, dict):
            contents = {name: data.encode() if isinstance(data, str) else data for name, data in files.items()}
            files = [{"name": name, "mimeType": "text/csv", "buffer": data} for name, data in contents.items()]
        with self.page.expect_file_chooser() as chooser:
            self.button(label).click()
        chooser.value.set_files(files)

    def load(self, files):
        self.go("Files")
        self.redrawing(lambda: self.choose(files))

    def fill(self, answers, send=None, within=None):
        for label, value in answers.items():
            (within or self.page).get_by_label(label).first.fill(value)
        if send:
            self.press(send, within)

    def set_day(self, day):
        self.go("Files")
        self.fill({"Plan as if today were": day}, "Save")

    def quantity(self, item):
        return self.page.get_by_role("textbox", name=f"Order: {item}", exact=True)

    def type_quantity(self, item, quantity):
        self.quantity(item).fill(quantity)
        self.quantity(item).press("Enter")

    def approve(self, **answers):
        self.button("Approve this order").click()
        self.fill(answers, "Approve", self.dialog)

    def figure(self, name):
        return self.page.locator(f"dt:text-is('{name}') + dd").first

    def sees(self, words):
        expect(self.page.get_by_text(words).locator("visible=true").first).to_be_visible()

    def table(self, name):
        """Return the rows of a table, each with the first line of its cells by title."""
        return self.page.get_by_role("table", name=name).first.evaluate(
            """table => [...table.tBodies[0].rows].map(row => Object.fromEntries([...row.cells].map(cell => [
                   cell.dataset.title, cell.querySelector("input")?.value ?? cell.firstElementChild.textContent])))"""
        )

    def download(self, label):
        """Return the name and the contents of the file that a button gives."""
        with self.page.expect_download() as download:
            self.button(label).click()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()


def number(shown):
    return float(re.sub(r"[^\d.−]", "", shown).replace("−", "-") or 0)
