"""Prints the sheets of a workbook as JSON, as openpyxl reads them. Dates become ISO text.

Usage: openpyxl_sheets.py FILE
"""

import json
import sys
from datetime import datetime

from openpyxl import load_workbook

workbook = load_workbook(sys.argv[1], data_only=True)
print(json.dumps({sheet.title: list(sheet.values) for sheet in workbook}, default=datetime.isoformat))
