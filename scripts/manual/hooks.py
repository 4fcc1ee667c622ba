"""MkDocs hooks. They keep the pages in docs/ as they read best in the repository.

The reference pages are written before each build, README.md and CONTRIBUTING.md join the site,
and so does each file outside docs/ that a page links to.
"""

import os
import re
import sys
from pathlib import Path

from mkdocs.structure.files import File

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
_FROM_THE_ROOT = {"index.md": ROOT / "README.md", "contributing.md": ROOT / "CONTRIBUTING.md"}
_LOCAL_LINK = re.compile(r"(?<=\]\()(?![a-z]+:)[^)#\s]+(?=[)#])")


def on_pre_build(config):
    sys.path.insert(0, str(ROOT))
    from scripts.manual import api, commands, keys

    for name, module in {"commands": commands, "keys": keys, "python": api}.items():
        path, text = DOCS / "reference" / f"{name}.md", module.reference().encode()
        # Writing an unchanged page would make `mkdocs serve` build again.
        if not path.exists() or path.read_bytes() != text:
            path.write_bytes(text)


def on_files(files, config):
    for name, path in _FROM_THE_ROOT.items():
        files.append(File.generated(config, name, abs_src_path=str(path)))
    for page in files.documentation_pages():
        for link in _LOCAL_LINK.findall(page.content_string):
            target = _target(page, link)
            if target.is_file() and files.get_file_from_path(_in_site(target)) is None:
                files.append(File.generated(config, _in_site(target), abs_src_path=str(target)))
    return files


def on_page_markdown(markdown, page, config, files):
    def moved(link):
        place = _in_site(_target(page.file, link[0]))
        return Path(os.path.relpath(place, Path(page.file.src_uri).parent)).as_posix()

    return _LOCAL_LINK.sub(moved, markdown)


def _target(page, link):
    return (Path(page.abs_src_path).parent / link).resolve()


def _in_site(path):
    for name, source in _FROM_THE_ROOT.items():
        if path == source:
            return name
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    # As .txt a browser shows a scenario or a table, and does not download it.
    return f"files/{Path(os.path.relpath(path, ROOT)).as_posix().removesuffix('.txt')}.txt"
