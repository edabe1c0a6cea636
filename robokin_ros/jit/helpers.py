"""Lets kernels call a plain function, which is compiled only once for each signature.

Numba's `register_jitable` compiles it again for each set of options that a caller has, which is a
sixth of all the time that compiling takes. Only one of those options reaches our helpers.
"""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from numba.core import config, extending, types
from numba.core.targetconfig import ConfigStack
from numba.core.typing.templates import infer_global, make_overload_template


def register(function: Callable[..., Any], options: Mapping[str, Any]) -> None:
    """Make a function callable from kernels, with these options of `njit`."""
    jit_options = {**getattr(extending, "_overload_default_jit_options", {}), **options}
    base: Any = make_overload_template(
        function, lambda *_, **__: function, jit_options, strict=False, inline="never"
    )
    compiled: dict[tuple, Any] = {}

    class Template(base):
        def _get_impl(self, args: tuple, keywords: Mapping[str, Any]) -> Any:
            # Unless it is given, whether references are counted follows the caller.
            counts = options.get("_nrt", getattr(ConfigStack.top_or_none(), "nrt", True))
            key = self.context, tuple(args), tuple(keywords.items()), counts
            if key not in compiled:
                with _lightly_optimised():
                    compiled[key] = super()._get_impl(args, keywords)
            return compiled[key]

    infer_global(function, types.Function(Template))


@contextmanager
def _lightly_optimised() -> Iterator[None]:
    """A helper is optimised in full within each kernel. Numba's lock keeps other threads out."""
    settings: Any = config
    before = settings.OPT, settings.LOOP_VECTORIZE
    settings.OPT, settings.LOOP_VECTORIZE = type(settings.OPT)(2), 0
    try:
        yield
    finally:
        settings.OPT, settings.LOOP_VECTORIZE = before
