"""Completes the inputs of a custom case once they are read, and refuses a case that cannot be run.

This is the `prepare` step of the check that `declaration.py` makes. A "method" is a custom case
that other cases name as their check; a "shipped" one comes with femcheck.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from compare.errors import InputError
from femcheck.cases.check import DeclarationContext
from femcheck.cases.digests import canonical_text, digest_of
from femcheck.cases.inputs import Input, Inputs
from femcheck.cases.materials import PROPERTIES, THERMAL, fill_material
from femcheck.custom.fe_side import FURTHER_TABLES, TABLES, SectionModel
from femcheck.custom.hand.declared_inputs import DeclaredInputs
from femcheck.custom.hand.formula_conditions import Condition
from femcheck.custom.hand.real_temperatures import settle_temperatures
from femcheck.custom.hand.required_conditions import refuse_unmet
from femcheck.custom.inputs_unused_by_fe import unused_by_fe
from femcheck.exhibits.failure_exhibits import assume_flow_curve

_DIGEST_LENGTH = 12  # hexadecimal digits that the record keeps
_FE_DIGEST = Input(
    "fe_definition", "a digest of the section, loads, supports and read-outs", "text"
)
_METHOD_DIGEST = Input("method_text", "a digest of the method's file", "text")


@dataclass(frozen=True, eq=False)
class CasePreparation:
    """The `prepare` function of one custom check. It is called with a case's values."""

    tables: Mapping[str, object]  # as typed, less the entries whose `when` does not hold
    context: DeclarationContext
    declared: DeclaredInputs
    requirements: Sequence[Condition]  # under `require`
    model: SectionModel
    not_chosen: frozenset[str]  # the names that only a choice which was not taken would use

    def __call__(self, inputs: Inputs) -> None:
        """Fill in what the case leaves out, add its warnings, and raise InputError for a fault.

        It also records digests (short hashes) of the user's method and FE tables, by which a
        baseline notices an edit. A shipped method gets none, as an upgrade may reword it.
        """
        fill_material(inputs, targets={key: key for key in self._material_keys(inputs)})
        for spec in self.declared.specs:
            if spec.same_as in inputs:
                inputs.fill(spec.key, inputs.values[spec.same_as].value, "derived", spec.fallback)
        settle_temperatures(inputs, self.model.entries, self.declared.derived)
        refuse_unmet(self.requirements, self.declared.derived, inputs)
        for key in self.not_chosen.intersection(inputs.values):
            inputs.values[key] = inputs.values[key].model_copy(update={"use": "not-chosen"})
        method = self.context.method
        if method and not method.is_shipped:
            _record_digest(inputs, _METHOD_DIGEST, method.content_digest, method.digest)
        if inputs.hand_only:
            return
        self._review_fe_model(inputs)
        if not (method and method.is_shipped):
            self._record_fe_digest(inputs)

    def _material_keys(self, inputs: Inputs) -> list[str]:
        """List the inputs that the named material fills: never one that the user invented."""
        thermal_keys = [key for key in THERMAL if key in inputs.declared and self._may_need(key)]
        return [
            key
            for key in (*PROPERTIES, "density", *thermal_keys)
            if key in inputs.declared and key not in self.declared.user_keys
        ]

    def _may_need(self, thermal_key: str) -> bool:
        """Say whether the case is heated, or mentions that thermal property anywhere at all.

        The text is searched, and not the parsed expressions: a property that is filled in enters
        the inputs' hash, so a mention in a mere note must go on counting for stored results.
        """
        if "heat" in self.tables:
            return True
        if any(load.key == "temperature" for load in self.model.entries.loads):
            return True
        sources = (self.tables, self.context.method, self.context.case_inputs)
        return any(thermal_key in str(source) for source in sources)

    def _review_fe_model(self, inputs: Inputs) -> None:
        """Set the FE model up, so that a faulty one is refused before anything is solved."""
        if not any(pair.fe for pair in self.model.pairs):
            raise InputError("no quantity has an fe value; add one, or use --hand-only")
        setup = self.model.setup(inputs)
        hardening_regions = setup.problem.flow_curves.get("hardening", {})
        if any(region not in setup.described.flow_curves for region in hardening_regions):
            assume_flow_curve(inputs)  # the report lists the estimated curve as an assumption
        if unused := unused_by_fe(self.declared.undescribed, self.tables, self.model.pairs):
            inputs.warnings.append(
                f"The FE model does not use {', '.join(unused)}; check that both sides"
                " describe the same part."
            )

    def _record_fe_digest(self, inputs: Inputs) -> None:
        """Digest the FE tables, the FE expressions and the files.

        Users' baselines hold these digests, so the shape of what is digested must never change.
        """
        fe_tables = [self.tables.get(key) for key in TABLES]
        fe_tables += [{key: self.tables[key]} for key in FURTHER_TABLES if key in self.tables]
        fe_side = (fe_tables, [pair.fe.text for pair in self.model.pairs if pair.fe])
        files = self.model.files
        digest = digest_of(canonical_text(fe_side), b"".join(files[name] for name in sorted(files)))
        former_digest = digest_of(ascii(fe_side), b"".join(files.values()))
        _record_digest(inputs, _FE_DIGEST, digest, former_digest)


def _record_digest(inputs: Inputs, spec: Input, digest: str, former_digest: str) -> None:
    """Record a digest as an input, so that a baseline sees it move.

    Baselines of femcheck 0.2 and earlier hold the `former_digest`.
    """
    inputs.declared = {**inputs.declared, spec.key: spec}
    inputs.fill(spec.key, digest[:_DIGEST_LENGTH], "derived", spec.description)
    former = {"former_value": former_digest[:_DIGEST_LENGTH]}
    inputs.values[spec.key] = inputs.values[spec.key].model_copy(update=former)
