"""Manne's family: a binary for each pair of jobs says which comes first.

Listing the plugins imports every module here, so none of them may import cvxpy at its top.
"""

from collections.abc import Iterator

from noidle import Formulation, hookimpl
from noidle_manne import hybrid, lyeq, sgst


@hookimpl
def noidle_formulations() -> Iterator[Formulation]:
    yield sgst.FORMULATION
    yield lyeq.FORMULATION
    yield hybrid.FORMULATION
