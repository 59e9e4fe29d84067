"""Compiles sample loops with numba."""

import logging
from collections.abc import Callable
from typing import Annotated, Any, TypeVar, cast, get_type_hints

import numba
import numpy as np
from numba import types
from numpy.typing import NDArray

F = TypeVar("F", bound=Callable[..., Any])

# What a kernel's arguments may be, beside float, int and bool. All are C-ordered.
Table = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C", readonly=True)]
Vector = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C", readonly=True)]
Indices = Annotated[NDArray[np.int64], types.Array(types.int64, 1, "C", readonly=True)]
MutableTable = Annotated[NDArray[np.float64], types.Array(types.float64, 2, "C")]
MutableVector = Annotated[NDArray[np.float64], types.Array(types.float64, 1, "C")]

_SCALARS = {float: types.float64, int: types.int64, bool: types.boolean}
# This uses numba's insides, so add a version only once the tests have passed with a warm cache.
_LOADS_WITHOUT_COMPILER = {(0, 68)}
numba.config.DISABLE_JIT = False  # whatever the environment says: kernels do not run uncompiled

_log = logging.getLogger(__name__)
_announced = False


def records(dtype: np.dtype[Any]) -> Any:
    """For `Annotated[Any, records(dtype)]`: an array of records, such as a kernel's state."""
    return types.Array(numba.from_dtype(dtype), 1, "C")


def kernel(function: F) -> F:
    """Compile `function` at import, for exactly the types that it is annotated with.

    Nothing is then left to compile once gaze flows. The cache on disk notices changes to the
    kernel's own file only, so a kernel calls no kernel or step from another file.
    """
    global _announced
    hints = get_type_hints(function, include_extras=True)
    hints.pop("return", None)
    signature = tuple(_SCALARS.get(hint) or hint.__metadata__[0] for hint in hints.values())
    compiled = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        compiled.enable_caching()
        if numba.version_info.short in _LOADS_WITHOUT_COMPILER:
            _load_without_compiler(compiled._cache)
    except RuntimeError:
        _log.debug("No folder is writable for numba's cache.")
    compiled.compile(signature)
    compiled.disable_compile()
    if compiled.stats.cache_misses and not _announced:
        _announced = True
        _log.info("Compiling for this computer. The next start will be quicker.")
    return cast(F, compiled)


def _load_without_compiler(cache: Any) -> None:
    """Numba sets up its whole compiler, and SciPy, to load code that needs only its runtime."""
    from numba.core.runtime import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with cache._guard_against_spurious_io_errors():
            return cache._load_overload(signature, context)

    cache.load_overload = load


def step(function: F) -> F:
    """Mark a function that only kernels call."""
    return cast(F, numba.njit(error_model="numpy")(function))
