"""Declares the settings of a case: the keys that stand above [inputs], whatever its check."""

from compare.units import NUMBER, PERCENT
from femcheck.cases.inputs import Input, Inputs

# The settings that only say, in the report, whose work a case is.
PROVENANCE = ("project", "author", "revision", "checked_by", "approved_by", "date")
REQUIRED_SAFETY_FACTOR = Input(
    "required_safety_factor", "margins are allowable / (this × applied) − 1", NUMBER, sign="any"
)
SETTINGS = {
    setting.key: setting
    for setting in (
        Input("check", "which check to run", "text", required=True),
        Input("name", "a short name", "text", fallback="the file's name"),
        Input("title", "one line on the part", "text"),
        *(Input(key, "for the report", "text") for key in PROVENANCE),
        Input("materials", "the file of your own table of materials", "text"),
        Input("units", "of the output", "text", fallback="as the lengths", choices=("us", "si")),
        Input("tolerance", "hand and FE agree within this", PERCENT, default="10 %", below=100),
        REQUIRED_SAFETY_FACTOR,
    )
}
# The settings that a case takes from the method file that it names, unless it has its own.
FROM_A_METHOD = ("title", "tolerance", REQUIRED_SAFETY_FACTOR.key, "correction")


def required_safety_factor(inputs: Inputs) -> float | None:
    """Return the safety factor that the case requires, or None if it sets none.

    That setting is kept with the inputs, so that their hash and a baseline have it. An input to
    which a custom case gives the same name does not count.
    """
    key = REQUIRED_SAFETY_FACTOR.key
    is_the_setting = inputs.declared.get(key) is REQUIRED_SAFETY_FACTOR
    return inputs[key] if is_the_setting else None
