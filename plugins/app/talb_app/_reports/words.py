"""Users' text and figures, as they are shown."""


def printable(text: str) -> str:
    """Users' text on one line, without characters that would steer a terminal.

    Args:
        text: Any text that came from a user.
    """
    return "".join(character if character.isprintable() else " " for character in text)


def figure(value: float) -> str:
    """Short enough to read: three decimals, or four digits for what is smaller than one."""
    if 0.001 < value < 1:
        return f"{value:.4g}"
    return f"{value:.{3 if value >= 1 else 6}f}".rstrip("0").rstrip(".")
