"""The annotations, as a user's type checker sees them."""

import inspect
from typing import Any, get_args, get_type_hints

import pytest

import dspca


@pytest.mark.parametrize("name", sorted(set(dspca.__all__) - {"ConvergenceWarning"}))
def test_every_argument_has_a_real_type(name):
    function = getattr(dspca, name)
    hints = get_type_hints(function, {**function.__globals__, "Axes": object, "Figure": object})
    for parameter in inspect.signature(function).parameters:
        assert Any not in (hints[parameter], *get_args(hints[parameter])), parameter
