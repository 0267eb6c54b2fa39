"""Prints the sheets of a workbook as JSON, as openpyxl reads them. Usage: openpyxl_sheets.py FILE"""

import json
import sys

from openpyxl import load_workbook

print(json.dumps({sheet.title: list(sheet.values) for sheet in load_workbook(sys.argv[1])}))
