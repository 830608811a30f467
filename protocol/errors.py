"""What the codecs raise."""


class PacketError(ValueError):
    """Bytes that are no valid packet, or a value that makes none.

    `field` is the variable at fault, `offset` its first bit counted from the start of the data, and `path` the
    lists that lead to it, such as ``segments[2].timing_points[0]``.
    """

    def __init__(self, field: str, offset: int, cause: str, path: str = "") -> None:
        super().__init__(field, offset, cause, path)
        self.field = field
        self.offset = offset
        self.cause = cause
        self.path = path

    def __str__(self) -> str:
        place = f"{self.path}.{self.field}" if self.path else self.field
        return f"{place} at bit {self.offset}: {self.cause}"


class LayoutError(ValueError):
    """No codec can be made: the kind, version or profile is unknown, or a declaration contradicts itself."""
