"""Birth-death queues and Markov chains.

>>> import queuecalc
>>> queuecalc.mm1n(lam=2, mu=3, capacity=4, exact=True).get("pi(0)")
Fraction(81, 211)
"""

from typing import TYPE_CHECKING

from queuecalc.errors import InputError, LimitError, NoAnswerError, QueuecalcError, UnstableError

__version__ = "1.0.0"
__all__ = [
    "InputError",
    "LimitError",
    "NoAnswerError",
    "QueuecalcError",
    "Solution",
    "UnstableError",
    "bd",
    "ctmc",
    "dtmc",
    "ggm",
    "mg1",
    "mm1",
    "mm1n",
    "mminf",
    "mmm",
    "mmmn",
    "network",
    "repair",
]

if TYPE_CHECKING:
    from queuecalc.api import (
        Solution,
        bd,
        ctmc,
        dtmc,
        ggm,
        mg1,
        mm1,
        mm1n,
        mminf,
        mmm,
        mmmn,
        network,
        repair,
    )
else:
    # The command does not need the functions, and starts sooner without them.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'queuecalc' has no attribute {name!r}")
        from queuecalc import api

        return getattr(api, name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
