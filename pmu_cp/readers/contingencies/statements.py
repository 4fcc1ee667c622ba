"""The lines of PSS/E's `.con` and `.sub` files, split into words."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from pmu_cp.errors import InputError
from pmu_cp.readers.text.decoding import read_text

_COMMENT = re.compile(r"\s*([/!#]|@!|COM\b|$)", re.IGNORECASE)
# A quote closes only at the end of a word, since names such as 'O'NEIL' occur.
_WORD = re.compile(
    r"""(?P<comment>[/!].*|\#\s.*)|(?P<mark>['"])(?P<quoted>.*?)(?:(?P=mark)(?=[\s,/]|$)|$)"""
    r"|(?:[^\s,/]|/(?![/*\s]|$))+"
)
_TYPOGRAPHIC = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")


class Statement(NamedTuple):
    line: int
    text: str
    words: list[str]
    """Without their quotes and padding."""

    @property
    def place(self) -> str:
        return f"line {self.line}"

    @property
    def keyword(self) -> str:
        return self.words[0].upper()

    def match(self, pattern: re.Pattern[str]) -> dict[str, str] | None:
        """The named groups that matched. A pattern sees words with one space between them."""
        found = pattern.fullmatch(" ".join("\0".join(word.split()) or "\0" for word in self.words))
        if not found:
            return None
        groups = found.groupdict().items()
        return {key: value.replace("\0", " ").strip() for key, value in groups if value}


def grammar(pattern: str) -> re.Pattern[str]:
    """`<name>` stands for any one word."""
    return re.compile(re.sub(r"(?<!\?P)<(\w+)>", r"(?P<\1>\\S+)", pattern), re.IGNORECASE)


def read_statements(path: Path) -> Iterator[Statement]:
    for number, text in enumerate(read_text(path).split("\n"), 1):
        if _COMMENT.match(text):
            continue
        found = _WORD.finditer(text if text.isascii() else text.translate(_TYPOGRAPHIC))
        words: list[str] = []
        for word in (w for w in found if not w["comment"]):
            if not word["mark"] and "/" in word[0] and not _is_name(word[0], words):
                words.append(word[0].partition("/")[0])
                break
            words.append(word["quoted"].strip() if word["mark"] else word[0])
        if words:
            yield Statement(number, text, words)


def _is_name(word: str, before: list[str]) -> bool:
    """Whether a slash is part of a name, as in the bus '2/5'. Any other starts a comment."""
    first, last = (before[0].upper(), before[-1].upper()) if before else ("", "")
    if last == "BUS":
        return bool(re.fullmatch(r"\d+/\d+|\D.*", word))
    return last in ("SUBSYSTEM", "SYSTEM") or (first == "CONTINGENCY" and "BUS" not in before[2:])


def unclosed(path: Path, opener: Statement) -> InputError:
    return InputError(
        f"{path}, {opener.place}: '{' '.join(opener.words)[:80]}' has no END. "
        "Add it, or copy the file again if it is cut short."
    )
