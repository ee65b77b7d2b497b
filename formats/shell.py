"""Words of a suggested command, quoted for the shell of this platform."""

import re
import sys

_PLAIN, _PLAIN_ON_WINDOWS = re.compile(r"[\w.:/=+,-]+"), re.compile(r"[\w.:/=+\\-]+")


def quoted(word: str) -> str:
    """On Windows that is for cmd.exe, which takes a single quote for a letter."""
    if sys.platform != "win32":
        return "'" + word.replace("'", r"'\''") + "'"
    # Backslashes are doubled only before a quote. A doubled quote keeps cmd.exe inside the word.
    return '"' + re.sub(r'(\\+)(?="|\Z)', r"\1\1", word).replace('"', '""') + '"'


def join_words(*words: object) -> str:
    """The words as a command line, in quotes only where they need them."""
    plain = _PLAIN_ON_WINDOWS if sys.platform == "win32" else _PLAIN
    return " ".join(word if plain.fullmatch(word) else quoted(word) for word in map(str, words))
