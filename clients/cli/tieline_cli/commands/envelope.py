"""tieline envelope"""


def envelope() -> None:
    raise NotImplementedError
