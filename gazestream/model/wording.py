"""Words for messages and captions."""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_line(text: str) -> str:
    """Without control characters: a name in a file or on the network must not steer a terminal."""
    return "".join(letter if letter.isprintable() else " " for letter in text)
