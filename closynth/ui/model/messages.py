"""Making messages fit."""

import re

_FOLDERS = re.compile(r"(?:^|(?<=\. ))(?:/|[A-Za-z]:\\|\\\\)[^:]*[/\\](?=[^/\\:]+: )")
_OPTIONS = re.compile(r" \(--[a-z][^()]*\)|(?<=\.) [A-Z][^.:]* --[a-z][^.]*\.$")
_LONGEST_WITH_FOLDERS = 150


def without_folders(problem: str) -> str:
    """The cause at the end of a problem matters more than the folders of its file."""
    return _FOLDERS.sub("", problem)


def without_options(message: str) -> str:
    """Advice about the command line, in brackets or as the last sentence, is of no use in the window."""
    return _OPTIONS.sub("", message)


def for_one_line(problem: str) -> str:
    problem = without_options(problem)
    return without_folders(problem) if len(problem) > _LONGEST_WITH_FOLDERS else problem


def as_sentence(clause: str) -> str:
    return f"{clause[0].upper()}{clause[1:]}."
