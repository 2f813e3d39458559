"""What the package raises. The messages are those of the command line."""


class Error(Exception):
    """An unstable run is a result, never an error."""


class InputError(Error, ValueError):
    """The message names the place and the cause."""


class MachineError(Error, RuntimeError):
    """A disk or a device failed."""


class CaseWarning(UserWarning):
    """A likely mistake in a case, with its cure."""
