"""Tell a file's format from its first lines, or from its extension where those say nothing."""

import re
from pathlib import Path

from pmu_cp.errors import InputError
from pmu_cp.readers.text.decoding import files_in, first_line, preview, read_bytes, suffix

_HEAD = 2**16
_SIGNS = {
    "graphml": r"\A\s*(?=<)[\s\S]*?<(\w+:)?graphml\b",
    "xiidm": r"\A\s*(?=<)[\s\S]*?/schema/iidm/",
    "cgmes": r"\A\s*(?=<)[\s\S]*?<rdf:RDF",
    "pandapower": r'\A\s*\{[\s\S]*?("pandapowerNet"|"_class":\s*"DataFrame"|"vn_kv"\s*:\s*\{)'
    r'|\A\s*\{\s*"bus"\s*:\s*\{\s*"(name|in_service)"\s*:\s*\{',
    "rawx": r'\A\s*\{[\s\S]*?"network"\s*:\s*\{\s*"\w+"\s*:\s*\{\s*"(fields|data)"',
    "jiidm": r'\A\s*\{\s*"version"[\s\S]*?"caseDate"\s*:',
    "powermodels": r'\A\s*\{[\s\S]*?"([ft]_bus|gen_bus|load_bus|bus_i|multinetwork)"\s*:',
    "ucte": r"\A\s*##[CN]\b[\s\S]*?^##[NZL]",
    "cdf": r"^BUS DATA FOLLOW",
    "matpower": r"^[ \t]*(function\b[^\n=]*=[ \t]*\w+|\w+\.(baseMVA|bus|version)[ \t]*=)",
    "psse": r"END OF (BUS|SYSTEM-WIDE) DATA|\A\s*@!\s*IC|\A[^\n]*/[ \t]*PSS",
    "powerworld": r"^[ \t]*(DATA\s*\(\s*\w+\s*,\s*\[|Bus\s*\([^()]*\)\s*\{)",
    "mtx": r"\A\s*%%?MatrixMarket\b",
    "graph6": r"\A>>(graph|sparse)6<<",
    "dimacs": r"\A(?:[ \t]*+(?:[c%#].*+)?\n)*+[ \t]*p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+",
    "opendss": r"^[ \t]*(new +(object *= *)?.?(circuit|line|linecode)\.\w|redirect\s)",
}
_PSSE_HEADER = r"\A *[01] *, *\d+\.\d* *, *[23]\d *,.*\n.*\n.*\n *\d+ *, *'"
_SUFFIXES = {
    "matpower": ".m .mat",
    "psse": ".raw",
    "rawx": ".rawx",
    "jiidm": ".jiidm",
    "cdf": ".cdf .cf",
    "ucte": ".uct .ucte",
    "xiidm": ".xiidm .iidm",
    "powerworld": ".aux",
    "opendss": ".dss",
    "graphml": ".graphml",
    "pypsa": ".nc",
    "dimacs": ".dimacs .col .clq",
    "metis": ".metis",
    "graph6": ".g6 .s6 .graph6 .sparse6",
    "mtx": ".mtx",
    "adjlist": ".adjlist",
}
_EXPORT_FIRST = {
    ".sav": "a PSS/E saved case. Export it as .raw",
    ".pwb": "a PowerWorld binary case. Export it as .aux or .raw",
    ".epc": "a PSLF case. Export it as PSS/E .raw",
    ".pfd": "a PowerFactory project. Export it as CGMES or PSS/E .raw",
    ".dgs": "a PowerFactory DGS file. Export it as CGMES or PSS/E .raw",
    ".h5": "an HDF5 file. In PyPSA, use export_to_netcdf",
    ".p": "a pickle, which can run code. In pandapower, use to_json",
    ".pkl": "a pickle, which can run code. In pandapower, use to_json",
    ".biidm": "a binary form of IIDM. Export it as XIIDM",
    ".gml": "a GML graph. Export it as GraphML",
}
_NEIGHBOURS = re.compile(r"\{?(?=\W*+\w)([^,;:]+?)(?::|->)([^:]*)")
_SCENARIO_KEY = r"""^["']?grid["']?[ \t]*:|\A\s*\{[\s\S]*?\bgrid["']?\s*:"""


def detect(path: Path) -> str:
    if path.is_dir():
        return _folder_format(path)
    data = read_bytes(path, _HEAD)
    if data.startswith(b"MATLAB") and b"MAT-file" in data[:24]:
        return "matpower"
    if data.startswith(b"PK"):
        from pmu_cp.readers.text.archives import is_workbook

        if data[2:4] in (b"\x03\x04", b"\x05\x06"):
            return "table" if is_workbook(path) else "cgmes"
    if data.startswith(b"\x89HDF") and suffix(path) not in _EXPORT_FIRST:
        return "pypsa"
    head = preview(data)
    if format := _by_content(head):
        return format
    if advice := _EXPORT_FIRST.get(suffix(path)):
        raise InputError(f"{path}: pmucp does not read {advice}.")
    for format, suffixes in _SUFFIXES.items():
        if suffix(path) in suffixes.split():
            return format
    if is_result_text(head) or re.search(_SCENARIO_KEY, head, re.MULTILINE):
        kind = "a result" if is_result_text(head) else "a scenario"
        raise InputError(f"{path}: this is {kind}, not a grid. Give the grid file that it names.")
    if re.match(r"""(?:[ \t]*+(?:```|//|#|/\*).*+\n\s*+)++(\{\s*"|<[?\w])""", head):
        raise InputError(
            f"{path}, line 1: a comment or a code fence stands before the JSON or XML. Remove it."
        )
    if format := _graph_format(path, head):
        return format
    if head.lstrip()[:1] in ("<", "{", "["):
        raise InputError(
            f"{path}: not a grid format that pmucp reads. XML must be GraphML, XIIDM or CGMES, "
            "and JSON that of pandapower, PowerModels, RAWX or JIIDM."
        )
    return "table"


def is_scenario_file(path: Path) -> bool:
    """Tell a scenario from a grid file."""
    if path.is_dir():
        return False
    head = preview(read_bytes(path, _HEAD))
    if _by_content(head) and not re.search(r"^grid[ \t]*:", head, re.MULTILINE):
        return False
    named_so = suffix(path) in (".yaml", ".yml", ".json")
    return named_so or bool(re.search(_SCENARIO_KEY, head, re.MULTILINE))


def _by_content(head: str) -> str | None:
    for format, sign in (*_SIGNS.items(), ("psse", _PSSE_HEADER)):
        if re.search(sign, head, re.MULTILINE | re.IGNORECASE):
            return format
    return None


def _graph_format(path: Path, head: str) -> str | None:
    """The graph formats that have no mark of their own."""
    lines = [line.strip() for line in head.split("\n")[: -1 if len(head) > _HEAD // 5 else None]]
    rows = [line for line in lines if line and not line.startswith(("#", "%"))][:200]
    if re.match(r"\s*\[\s*\[?\s*[01]\b", head):
        return "matrix"
    if re.search(r"^# GMT \w+ \w+ +\d+", head, re.MULTILINE) or _lists_neighbours(rows):
        return "adjlist"
    if rows and re.fullmatch(r"\d+[ \t]+\d+([ \t]+[01]{1,3}([ \t]+\d+)?)?", rows[0]):
        is_uneven = len({len(row.split()) for row in rows}) > 1
        if is_uneven or suffix(path) == ".graph":
            from pmu_cp.readers.graphs.metis import is_metis

            if is_metis(path) or (is_uneven and suffix(path) == ".graph"):
                return "metis"
    return "adjlist" if suffix(path) == ".adj" and not re.match(r"[01\s,]*\Z", head) else None


def _lists_neighbours(rows: list[str]) -> bool:
    """Rows such as '1: 2, 5'. Unlike settings, they name each other."""
    marked = [found for row in rows if (found := _NEIGHBOURS.fullmatch(row[:1000]))]
    if len(marked) < len([row for row in rows if row not in "{}"]):
        return False
    named = {word for found in marked for word in re.findall(r"\w+", found[2])}
    return any(set(re.findall(r"\w+", found[1])) <= named for found in marked)


def is_result_text(head: str) -> bool:
    keys = ("format", "status", "objective")
    return head.lstrip().startswith("{") and all(re.search(rf'"{k}"\s*:', head) for k in keys)


def _folder_format(folder: Path) -> str:
    names = files_in(folder)
    if "buses.csv" in names:
        buses, lines = (
            re.split(r"\W+", first_line(names[name]).lower()) if name in names else []
            for name in ("buses.csv", "lines.csv")
        )
        if "bus_id" in buses and "bus0" in lines:
            return "gridkit"
        return "table" if lines and "bus0" not in lines and len(names) == 2 else "pypsa"
    if any(name.endswith(".dss") for name in names):
        return "opendss"
    if any(name.endswith((".xml", ".zip")) for name in names):
        return "cgmes"
    raise InputError(
        f"{folder}: this folder holds no PyPSA, GridKit, CGMES or OpenDSS model. Give a grid file."
    )
