"""Prints indented text that may hold names from the network."""

import shutil
import sys
import textwrap

from gazestream.model.wording import one_line


def show(text: str, indent: int = 0, label: str = "") -> None:
    """`label` stands in the first line's indent. Lines are wrapped only for a terminal."""
    width = shutil.get_terminal_size().columns - 1 - indent if sys.stdout.isatty() else sys.maxsize
    wrapper = textwrap.TextWrapper(max(width, 30), break_long_words=False, break_on_hyphens=False)
    for line in text.split("\n"):
        for part in wrapper.wrap(one_line(line)) or [""]:
            print(f"{label:{indent}}{part}".rstrip(), flush=True)
            label = ""
