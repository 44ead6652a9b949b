"""Makes a whole `Check` of the tables of a custom case: its inputs, its hand side and its FE side.

The tables are the case's own, or those of its method: a custom case that other cases name as their
check. They are parsed and their dimensions checked here, but no value is worked out until the check
is run. `blank.py` calls `declare`.

Three words have two uses. `equations.method` is only the title that [hand] gives its formula. A
check's `limits` are the report's sentences on what is not checked, and an input's are its upper and
lower tolerance. A check's `ranges` are the conditions within which its formula is valid.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from compare.errors import InputError
from femcheck.cases.check import Check, DeclarationContext, Explanation, Solved
from femcheck.cases.digests import canonical_text
from femcheck.cases.draft import Method
from femcheck.cases.inputs import plain_key
from femcheck.cases.values.fits import doubtful_class, is_fit
from femcheck.custom.case_preparation import CasePreparation
from femcheck.custom.fe_side import SectionModel
from femcheck.custom.fracture import add_fracture_margins
from femcheck.custom.hand.choices import as_chosen
from femcheck.custom.hand.declared_inputs import DeclaredInputs, declare_inputs
from femcheck.custom.hand.formula_conditions import read_conditions
from femcheck.custom.hand.hand_equations import Equations, read_equations
from femcheck.custom.hand.hand_values import work_by_hand
from femcheck.custom.hand.method_warnings import Remark, add_remarks, read_remarks
from femcheck.custom.hand.quantities import QuantityPair, read_pairs
from femcheck.custom.hand.quantity_allowances import allowances_of
from femcheck.custom.table_strengths import review_table_strengths
from femcheck.custom.tables.parse_model import parse_model
from femcheck.custom.tables.table_reading import as_list, as_named_lines, read_text
from femcheck.custom.value_uses import find_uses


def declare(
    blank: Check,
    tables: Mapping[str, object],
    files: Mapping[str, bytes],
    context: DeclarationContext,
) -> Check:
    """Return the `blank` custom check, filled in from the tables; raise InputError for a fault.

    `files` has the content of each drawing and mesh that the tables name.
    """
    try:
        return _declare(blank, tables, files, context)
    except InputError as error:
        if hint := _hint_at_an_iso_class(tables, str(error)):
            raise InputError(f"{error}. {hint}") from None
        raise


def _declare(
    blank: Check,
    tables: Mapping[str, object],
    files: Mapping[str, bytes],
    context: DeclarationContext,
) -> Check:
    method = context.method
    inputs = declare_inputs(tables, blank.inputs, context)
    # An entry with the key `when` counts only for the cases whose inputs meet it.
    all_tables = tables
    tables = as_chosen(tables, inputs.specs, inputs.typed_values)
    _refuse_fits_on_the_radius(tables, inputs)

    shared_scope = inputs.shared_scope()
    # A preview, for `femcheck show`, wants only the section: it reads no [hand] and no quantities.
    raw_hand = {} if context.is_preview else tables.get("hand", {})
    equations = read_equations(raw_hand, inputs.derived, shared_scope, inputs.derived_meanings)
    entries = parse_model(tables)
    requirements = read_conditions(tables.get("require"), "require", shared_scope)
    pairs: list[QuantityPair] = []  # each pairs a quantity's hand value with its FE value
    if not context.is_preview:
        read_outs = {name: entry.dimension for name, entry in entries.read_outs.items()}
        pairs = read_pairs(tables.get("quantities"), shared_scope, equations, read_outs)
    remarks = read_remarks(equations.remarks, equations.scope, pairs)
    uses = find_uses(all_tables, tables, inputs, pairs)
    equations = equations.with_derived_sources(uses.in_words)
    derived_names = [line.symbol for line in equations.lines[: equations.derived_count]]
    derived_uses = {name: uses.use_of(name) for name in derived_names if uses.use_of(name)}
    model = SectionModel(inputs.derived, entries, files, equations.results, pairs)
    part = entries.options.vocabulary.table  # "section" or "solid"

    return replace(
        blank,
        method=_title(equations, method) or blank.method.replace("section", part),
        inputs=inputs.specs,
        quantities=tuple(pair.compared for pair in pairs),
        prepare=CasePreparation(tables, context, inputs, requirements, model, uses.not_chosen),
        hand=partial(work_by_hand, equations, pairs, derived_uses),
        fe=model,
        explain=partial(_explain, model, pairs, remarks, method),
        family=read_text(tables, "family"),
        ranges=tuple(condition.words for condition in equations.conditions),
        limits=_limitations(blank, equations, method, part),
        definition=_definition(tables, method),
    )


def _hint_at_an_iso_class(tables: Mapping[str, object], message: str) -> str:
    """Return advice if an error names an input such as "50 m6"; else "".

    An input has the dimension of its unit, and 50 m6 is then no length, but 50 m⁶.
    """
    for name, raw in as_named_lines(tables.get("inputs"), "inputs"):
        meant = doubtful_class(raw)
        if meant and re.search(rf"\b{re.escape(name)}\b", message):
            return f'If {name} has an ISO class and no power, write "{meant}"'
    return ""


def _refuse_fits_on_the_radius(tables: Mapping[str, object], inputs: DeclaredInputs) -> None:
    """Refuse a contact whose interference is a fit, which would be twice too large.

    An ISO fit, such as H7/s6, is on the diameter, and a contact's interference on the radius.
    Only an interference that is the bare name of such an input, or of its limit, is caught.
    """
    names_of_fits: set[str] = set()
    for spec in inputs.specs:
        if is_fit(inputs.typed_values.get(spec.key)):
            names_of_fits.update((spec.key, *spec.limits))
    for number, contact in enumerate(as_list(tables.get("contacts"), "contacts"), start=1):
        if not isinstance(contact, Mapping):
            continue  # its parser refuses it
        for key, raw in contact.items():
            if plain_key(key) == "interference" and str(raw).strip(" -") in names_of_fits:
                raise InputError(
                    f"contact {number}: its interference is on the radius, and {raw} is a fit,"
                    f' on the diameter; write interference = "{raw} / 2"'
                )


def _title(equations: Equations, method: Method | None) -> str:
    """Return what [hand] calls the formula, or else the title of the method's file, or ""."""
    if equations.method or not method:
        return equations.method
    return read_text(method.content, "title")


def _limitations(
    blank: Check, equations: Equations, method: Method | None, part: str
) -> tuple[str, ...]:
    """Return the report's sentences on where the formula is from, and what is not checked."""
    sentences = [sentence.replace("the section", f"the {part}") for sentence in blank.limits]
    if method and method.is_shipped:
        del sentences[0]  # which says that the equations are the case's own
    if method and equations.source:
        sentences.insert(0, f"The formula is from {equations.source}.")
    return tuple(sentences)


def _definition(tables: Mapping[str, object], method: Method | None) -> str:
    """Return the hand side as text, so that the inputs' hash changes when an equation does."""
    text = canonical_text([tables.get("hand"), tables.get("quantities")])
    return text + method.content_digest if method else text


def _explain(
    model: SectionModel,
    pairs: Sequence[QuantityPair],
    remarks: Sequence[Remark],
    method: Method | None,
    solved: Solved,
) -> Explanation:
    """Add the user's remarks and the margins of safety to what the FE side says of a case.

    An "allowance" is the limit that a quantity's margin is taken against. Warnings on a table's
    strength, for a part that is too thick or too hot for it, go to the case's inputs. A method
    `is_from_the_handbook` if it has a shipped formula and model, even in a user's own file.
    """
    if solved.fe:
        explanation = solved.fe.explanation
    elif solved.illustrated and model.entries.section:
        explanation = model.describe(solved.inputs)  # the section can be drawn without a solve
    else:
        explanation = Explanation()
    add_remarks(explanation, remarks, solved)
    explanation.allowances |= allowances_of(pairs, solved, names_a_method=method is not None)
    is_from_the_handbook = bool(method and method.is_from_the_handbook)
    add_fracture_margins(explanation, model, solved, is_from_the_handbook)
    review_table_strengths(model, solved, bool(explanation.allowances), is_from_the_handbook)
    return explanation
