"""Runs the Python blocks of Markdown pages. A `text` block is what the one before it must print."""

import contextlib
import io
import re
import sys
from pathlib import Path


def run(page: Path) -> None:
    names: dict[str, object] = {}
    printed, compared = "", 0
    for kind, block in re.findall(r"```(\w+)\n(.*?)```", page.read_text(), re.DOTALL):
        if kind == "python":
            with contextlib.redirect_stdout(io.StringIO()) as output:
                exec(compile(block, str(page), "exec"), names)
            printed = output.getvalue()
        elif kind == "text":
            if printed != block:
                sys.exit(f"{page} promises\n{block}but its code prints\n{printed}")
            compared += 1
    if compared == 0:
        sys.exit(f"{page} has no output to compare")


if __name__ == "__main__":
    for name in sys.argv[1:]:
        run(Path(name))
