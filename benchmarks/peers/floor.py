"""The floor: lxml on one core, doing nothing but validating a folder's XML files. Arguments: XSD FOLDER."""

import sys
from pathlib import Path

from lxml import etree


class NoTree:
    """With this target libxml2 builds nothing, which is the fastest way that lxml has."""

    def close(self) -> None:
        pass


xsd, folder = sys.argv[1:]
parser = etree.XMLParser(schema=etree.XMLSchema(file=xsd), target=NoTree())
paths = sorted(Path(folder).glob("*.xml"))
for path in paths:
    etree.fromstring(path.read_bytes(), parser)
    if errors := parser.error_log.filter_from_errors():
        sys.exit(str(errors[0]))
print(len(paths), "files")
