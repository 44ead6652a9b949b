"""What the text of a STEP file shows before OpenCASCADE reads it: its unit, and plain damage."""

import re

EXPORT_AGAIN = "export it again as STEP"
_TAIL = 2000  # bytes at the end of a file, among which its closing line must be
# Finds the number and the words of a unit, as in `#7 = ( LENGTH_UNIT() NAMED_UNIT(*) ... );`.
_LENGTH_UNIT = re.compile(rb"#(\d+)\s*=\s*\(([^;]*LENGTH_UNIT\s*\([^;]*);")
_MILLIMETRES = {b"INCH": 25.4, b"FOOT": 304.8, b".MILLI.": 1.0, b".CENTI.": 10.0, b".MICRO.": 1e-3}


def fault_of(content: bytes) -> str:
    """Why a file cannot be read, in words in which "it" is the file; "" if nothing shows."""
    if not content.startswith(b"ISO-10303-21;"):
        return f"it is no STEP file, as it does not start with ISO-10303-21; {EXPORT_AGAIN}"
    if b"END-ISO-10303-21" not in content[-_TAIL:]:
        return f"it is damaged, as it ends early; {EXPORT_AGAIN}"
    # An assembly names the files of its parts in lines such as `#12 = DOCUMENT_FILE(...);`.
    if re.search(rb"(?i)=\s*\(?\s*DOCUMENT_FILE\s*\(", content):
        return "it refers to other files, which are not read; export the part as one file"
    return ""


def unit_in_millimetres(content: bytes) -> float:
    """The millimetres in the file's unit of length; 1 if it states none that is known.

    A unit is a line such as `#7 = ( LENGTH_UNIT() NAMED_UNIT(*) SI_UNIT(.MILLI.,.METRE.) );`.
    A file in inches has two, since it defines the inch in millimetres. The solid's is the one whose
    number stands in a GLOBAL_UNIT_ASSIGNED_CONTEXT.
    """
    units = dict(_LENGTH_UNIT.findall(content))
    for context in re.findall(rb"GLOBAL_UNIT_ASSIGNED_CONTEXT\s*\(\s*\(([^)]*)", content):
        for number in re.findall(rb"#(\d+)", context):
            if number in units:
                words = units[number].upper()
                if b"CONVERSION_BASED_UNIT" in words and b"MILLIMET" in words:
                    return 1.0
                # The metre with no prefix is `SI_UNIT($,.METRE.)`, or has a name such as 'METER'.
                is_metre = re.search(rb"\$\s*,\s*\.METRE\.|'MET(RE|ER)S?'", words)
                named = (size for word, size in _MILLIMETRES.items() if word in words)
                return next(named, 1000.0 if is_metre else 1.0)
    return 1.0
