"""What every command and plugin needs to write for people."""


def counted(count: int, noun: str) -> str:
    """As in `1 task` and `2,000 tasks`."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def printable(text: str) -> str:
    """Users' text on one line, without characters that would steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)
