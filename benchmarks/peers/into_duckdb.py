"""xml2db validates an XML file and loads it into DuckDB. Arguments: XSD FILE DATABASE."""

import sys

from xml2db import DataModel

xsd, path, database = sys.argv[1:]
model = DataModel(xsd_file=xsd, connection_string=f"duckdb:///{database}")
model.parse_xml(path, skip_validation=False).insert_into_target_tables()
print("loaded")
