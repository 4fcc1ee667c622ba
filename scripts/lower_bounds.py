"""Print pip constraints that pin each dependency of pmucp to its lower bound in pyproject.toml.

A bound that another dependency rules out then fails the install, where a resolver would quietly
take a later release. The tools in the extras `dev` and `docs` are left free.
"""

import re
import sys
import tomllib
from pathlib import Path

TOOLS = ("all", "dev", "docs")


def main():
    text = (Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8")
    project = tomllib.loads(text)["project"]
    extras = [
        needs for name, needs in project["optional-dependencies"].items() if name not in TOOLS
    ]
    for needs in (project["dependencies"], *extras):
        for requirement in needs:
            if not (found := re.match(r"([\w.-]+)(?:\[.*\])?>=([^,;\s]+)", requirement)):
                sys.exit(f"pyproject.toml: write '{requirement}' as NAME>=VERSION.")
            print(f"{found[1]}=={found[2]}")


if __name__ == "__main__":
    main()
