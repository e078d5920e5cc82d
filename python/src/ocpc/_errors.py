class Error(Exception):
    """Anything that ocpc refuses or fails to do. A solve that finds no optimum is no error: see Result.status."""

    __module__ = "ocpc"


class ModelError(Error, ValueError):
    """Mistakes in a model's text, each with its line."""

    __module__ = "ocpc"


class DataError(Error, ValueError):
    """Values that the model has no name for, or cannot take. It stays usable."""

    __module__ = "ocpc"


class OptionError(Error, ValueError):
    """An option or an argument that is unknown, out of range, or does not suit the model."""

    __module__ = "ocpc"


class ModelWarning(UserWarning):
    """A doubt about a model's text."""

    __module__ = "ocpc"
