"""help() is the manual that students open, so numpydoc's linter reads every public call."""

import inspect
import re

import pytest
from numpydoc.validate import validate

from tools.surface import public_objects

# The linter's codes for: a docstring with known sections in order; every parameter, in order, with
# its type and meaning; a result that is described; and an example.
RULES = {"GL06", "GL07", "GL08", "SS01"}
RULES |= {"PR01", "PR02", "PR03", "PR04", "PR07", "PR10"}
RULES |= {"RT01", "RT03", "YD01", "EX01"}
# What Shift+Tab can show of one argument: its name, a short type and a default.
LONGEST_ARGUMENT = 100


def _calls():
    """Give each public call once, under its shortest name."""
    shortest = {}
    for name, value in sorted(public_objects(), key=lambda pair: -len(pair[0])):
        is_call = inspect.isclass(value) or inspect.isroutine(value)
        inherits_its_help = not value.__doc__ and inspect.getdoc(value)
        if (
            is_call
            and not inherits_its_help
            and getattr(value, "__module__", "").startswith("credit_lab")
        ):
            shortest[getattr(value, "__func__", value)] = name, value
    return dict(sorted(shortest.values(), key=lambda pair: pair[0]))


CALLS = _calls()


@pytest.mark.parametrize("name", CALLS)
def test_a_public_call_has_a_full_docstring(name):
    assert [text for code, text in validate(name)["errors"] if code in RULES] == []


@pytest.mark.parametrize("name", CALLS)
def test_a_public_signature_can_be_read(name):
    signature = inspect.signature(CALLS[name])
    assert not re.search(r"\b_[A-Za-z]|credit_lab\.|numpy\.|collections\.", str(signature))
    arguments = [str(each) for each in signature.parameters.values()]
    assert [each for each in arguments if len(each) > LONGEST_ARGUMENT] == []
