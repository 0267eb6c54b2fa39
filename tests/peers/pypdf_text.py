"""Prints a PDF's text and its first page's size in points, as JSON. Usage: pypdf_text.py FILE"""

import json
import sys

from pypdf import PdfReader

pages = PdfReader(sys.argv[1]).pages
box = pages[0].mediabox
print(json.dumps({"text": "\n".join(page.extract_text() for page in pages), "size": [box.width, box.height]}))
