"""The Markdown that the reference pages share."""

import re

NOTICE = "<!-- `make docs` writes this page from the code. Edit {source}, not the page. -->"
_CODE = re.compile(
    r"""(
        `[^`]*`
        | "[^"]*[{=][^"]*"        # an argument in quotes
        | \{[^{}]*\} | \[from[^]]*\]
        | (?<![\w-])--[a-z][a-z-]*  # a flag
        | \b[a-z]+(?:_[a-z]+)+(?:=\w+)?\b
    )""",
    re.VERBOSE,
)


def page(title, source, parts):
    return "\n\n".join([NOTICE.format(source=source), f"# {title}", *filter(None, parts)]) + "\n"


def table(headings, rows):
    """Without the columns that are empty throughout."""
    rows = [[" ".join(cell.split()).replace("|", "\\|") for cell in row] for row in rows]
    kept = [i for i in range(len(headings)) if any(row[i] for row in rows)]
    lines = [[row[i] for i in kept] for row in (headings, ["---"] * len(headings), *rows)]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines) if rows else ""


def prose(text):
    """Text that was written for a terminal or an editor. A page that it names becomes a link."""
    parts = _CODE.split(text or "")
    for i, part in enumerate(parts):
        if i % 2:
            parts[i] = part if part.startswith("`") else f"`{part}`"
        else:
            escaped = re.sub(r"([*\[\]])", r"\\\1", part).replace("<", "&lt;")
            parts[i] = re.sub(r"docs/([\w-]+\.md)", r"[\1](../\1)", escaped)
    return "".join(parts)


def anchor(heading):
    return "#" + re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


def either(choices):
    *others, last = choices
    return f"{', '.join(others)} or {last}" if others else last
