"""The errors that rshdb adds to Python's own."""


class StoreError(Exception):
    """A store is missing, damaged, foreign or too new."""

    __module__ = "rshdb"


class TableLimitError(Exception):
    """A request is valid, but lies past what the store holds."""

    __module__ = "rshdb"
