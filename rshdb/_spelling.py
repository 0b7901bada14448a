"""What to say of an unknown name. A near name need not be a near thing, so only a typing slip gets a suggestion."""

from collections.abc import Iterable


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the one that it is a slip for, if any, and all of them."""
    known = list(known)
    meant = [name for name in known if _is_slip(_bare(word), _bare(name))]
    meant = [name for name in meant if _bare(name) == _bare(word)] or meant
    return (f"did you mean {meant[0]!r}? " if len(meant) == 1 else "") + f"Known: {', '.join(known)}"


def _bare(word: str) -> str:
    return "".join(filter(str.isalnum, word.lower()))


def _is_slip(word: str, name: str) -> bool:
    """One slip in a name of four characters, or two in one of ten. Other digits make another thing, as in sn2d."""
    if list(filter(str.isdigit, word)) != list(filter(str.isdigit, name)):
        return False
    return _within(word, name, (len(name) >= 4) + (len(name) >= 10))


def _within(a: str, b: str, slips: int) -> bool:
    """Whether so many letters dropped, added, changed or swapped with a neighbour turn `a` into `b`."""
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    if a == b or not slips:
        return a == b
    rests = [(a[1:], b), (a, b[1:]), (a[1:], b[1:])] + [(a[2:], b[2:])] * (a[:2] == b[1::-1])
    return any(_within(*rest, slips - 1) for rest in rests)
