"""tieline convert"""


def convert() -> None:
    raise NotImplementedError
