"""tieline characterize"""


def characterize() -> None:
    raise NotImplementedError
