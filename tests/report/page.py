"""A report's page, parsed for tests."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def figure_texts(self):
        """The labels in each figure."""
        images = [base64.b64decode(a.split(",")[1]) for a in self.addresses if a.startswith("data")]
        labels = (ElementTree.fromstring(image).iterfind(".//{*}text") for image in images)
        return [["".join(label.itertext()).strip() for label in figure] for figure in labels]
