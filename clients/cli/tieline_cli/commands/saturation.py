"""tieline saturation"""


def saturation() -> None:
    raise NotImplementedError
