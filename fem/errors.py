"""The errors that the FE side raises when it has no answer, and a test for lack of memory."""

import errno
import re

OUT_OF_MEMORY = (
    "the machine ran out of memory; close other programs, run fewer cases at once (--jobs 1),"
    " or use a coarser mesh"
)

# How SuperLU, C++ and the loader of libraries say that memory has run out. SuperLU's count of the
# bytes that it lacks can overflow, and scipy then reports invalid arguments.
_NO_MEMORY = re.compile(
    r"malloc|bad.alloc|(?:out of|enough|allocate) memory|failed to map segment"
    r"|gstrf was called with invalid arguments",
    re.IGNORECASE,
)


class SolveError(RuntimeError):
    """A model could not be meshed or solved."""


class UnsettledError(SolveError):
    """A solve could not go on. The message says how far it got, and why."""


class CollapseError(UnsettledError):
    """The part collapses before its full load. `share` is the fraction of it that it carried."""

    def __init__(self, message: str, share: float) -> None:
        super().__init__(message)
        self.share = share


class StalledError(UnsettledError):
    """The search for a greatest load stopped early, at a load `factor` that was still carried."""

    def __init__(self, message: str, factor: float) -> None:
        super().__init__(message)
        self.factor = factor


class NoFailureError(UnsettledError):
    """The part does not fail in the way that was sought, at any load that means anything."""


class IterationError(SolveError):
    """The iteration for a large solid does not converge."""


class SingularError(SolveError):
    """A stiffness matrix has no inverse, as when the model can move freely."""


class ModelError(SolveError):
    """A model cannot be solved as it is described, so the user must change the input."""


def is_out_of_memory(error: BaseException | None) -> bool:
    """Whether this error, or one that caused it, means that the machine ran out of memory."""
    if error is None:
        return False
    if isinstance(error, MemoryError) or getattr(error, "errno", None) == errno.ENOMEM:
        return True
    # Our own messages quote the user's names, which may hold any word.
    from_library = type(error) in (Exception, RuntimeError, SystemError, ImportError, OSError)
    if from_library and _NO_MEMORY.search(str(error)):
        return True
    return is_out_of_memory(error.__cause__)
