"""URLs as they may be printed: with no user, password, query or fragment, since each can be a secret."""

import re

_SCHEME = r"[A-Za-z][A-Za-z0-9+.-]+://"
# The first form is a password with an unescaped / ? or #, which shows as a port that is no number.
_CREDENTIALS = re.compile(r"(?<=://)(?:[^/?#:@\[]*:(?!\d+(?:[/?#]|$)).*|[^/?#]*)@", re.DOTALL)


def is_url(text: str) -> bool:
    return re.match(_SCHEME, text) is not None


def shown(url: str) -> str:
    return re.sub(r"([?#]).*", r"\1***", _CREDENTIALS.sub("***@", url, count=1), flags=re.DOTALL)


def hide_secrets(text: str) -> str:
    """A message with each of its URLs as it may be shown."""
    return re.sub(rf"{_SCHEME}\S*[^\s.,;:)'\"]", lambda url: shown(url[0]), text)
