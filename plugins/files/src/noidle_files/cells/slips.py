"""Telling two spellings of one name from two names."""

import functools
import re

from noidle_files.cells.words import only

_ENDING = re.compile(r"(ing|e?s|er|e)$")
_VOWELS = frozenset("aeiou")


def may_be_one_name(one: str, other: str) -> bool:
    """Like Cut and Cutt, or Weld and Welding, and not like Firing 1 and Firing 2."""
    (letters, marks), (other_letters, other_marks) = _parts(one), _parts(other)
    # Another first letter tends to make another word, as in Sanding and Banding.
    if marks != other_marks or not letters or letters[0] != other_letters[:1]:
        return False
    if _root(letters) == _root(other_letters):
        return True
    are_known_words = only(one, "station") and only(other, "station")
    return not are_known_words and _differ_by_one_key(letters, other_letters)


@functools.lru_cache(maxsize=2**12)
def _parts(name: str) -> tuple[str, tuple[str, ...]]:
    """The letters of its words, and the marks such as 2, B or III that tell like things apart."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    parts = re.findall(r"\d+|[^\W\d_]+", spaced.casefold())
    marks = tuple(part for part in parts if part.isdecimal() or len(part) < 3 or part == "iii")
    return "".join(part for part in parts if part not in marks), marks


def _root(word: str) -> str:
    """The same for cut, cutter and cutting."""
    return re.sub(r"(.)\1$", r"\1", _ENDING.sub("", re.sub("ss$", "sse", word)))


def _differ_by_one_key(one: str, other: str) -> bool:
    """Whether a letter is added, is replaced, or has changed places with the next."""
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    short, long = sorted((one, other), key=len)
    if len(short) != len(long):
        return short == long[1:]
    if short[1:] == long[1:]:
        return not {short[0], long[0]} <= _VOWELS  # Pick and Pack are two words.
    return short == long[1] + long[0] + long[2:]
