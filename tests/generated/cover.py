"""Chooses few crowded cases that together try every pair of keys that femcheck does not refuse.

A case is chosen for its keys and its cost, and is kept if it solves. Whether it breaks a law has
no say in that.
"""

import hashlib
import json
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from generated import keys as section_keys
from generated import refusals, solid_keys
from generated.dice import (
    COVER_FILES,
    FIRST_CROWDED_SEED,
    FIRST_LEAN_SEED,
    FIRST_RESTATED,
    stored_seeds,
)
from generated.judging import Plan, judge
from generated.loading import is_along_its_edge
from generated.readouts import factor_names
from generated.spelling import spelled
from generated.worked import WORKED

# The usual cases are there for their shapes.
_SECTION_SEEDS = [
    *range(2_000),
    *range(FIRST_CROWDED_SEED, FIRST_CROWDED_SEED + 6_000),
    *range(FIRST_LEAN_SEED, FIRST_LEAN_SEED + 6_000),
    *range(FIRST_CROWDED_SEED + FIRST_RESTATED, FIRST_CROWDED_SEED + FIRST_RESTATED + 3_000),
    *range(FIRST_LEAN_SEED + FIRST_RESTATED, FIRST_LEAN_SEED + FIRST_RESTATED + 3_000),
]
_SOLID_SEEDS = [
    *range(600),
    *range(FIRST_CROWDED_SEED, FIRST_CROWDED_SEED + 1_500),
    *range(FIRST_LEAN_SEED, FIRST_LEAN_SEED + 1_500),
]

# Roughly, what each analysis adds to the time of a linear solve, in multiples of that time.
_ANALYSES = {
    "model.plasticity=perfect": 1,
    "model.plasticity=hardening": 1,
    "model.displacements=large": 1.5,
    "readouts.load_factor=limit": 2.5,
    "readouts.load_factor=burst": 4,
    "readouts.load_factor=buckling": 0.5,
    "loads.steps": 0.5,
}
# Roughly, how many times slower each of these makes all of them, mostly by a finer mesh.
_REFINEMENTS = {
    "loads.at": 2,
    "supports.at": 2.5,
    "supports.hold=both": 1.7,
    "supports.hold=round": 1.2,
    "contacts.between": 1.3,
    "contacts.friction": 1.7,
    "section.fillet": 2,
    "section.holes": 2,
}
_BY_A_SHEAR = 2  # likewise, for each load along an edge, which is singular where the edge ends


def _digest(case):
    return hashlib.sha256(json.dumps(spelled(case), sort_keys=True).encode()).hexdigest()[:12]


def _cost(keys):
    refinement = math.prod(_REFINEMENTS.get(key, 1) for key in keys)
    return refinement * (1 + sum(_ANALYSES.get(key, 0) for key in keys))


def _cost_of_a_solid(case):
    """Each load factor is a study of its own, and each read-out may ask for a finer mesh."""
    studies = 1 + len(factor_names(case)) + (0 if "linear_theory" in case["model"] else 1)
    return studies * (1 + len(case["readouts"]) / 10) * (1 + len(case["supports"]) / 3)


def _best(candidates, left, failures):
    """The seed that proves most for its cost. A pair that is costly in any case counts for more."""
    partners = defaultdict(set)
    for first, second in left:
        partners[first, _cost({first, second})].add(second)

    def worth(seed):
        keys, cost = candidates[seed]
        gain = sum(
            weight * len(others & keys)
            for (first, weight), others in partners.items()
            if first in keys
        )
        like_failures = sum(keys >= failed for failed in failures)
        return gain / cost / (1 + like_failures)

    seed = max(candidates, key=worth)
    return seed if worth(seed) else None


@dataclass(frozen=True)
class Cover:
    """The pairs of keys of sections, or of solids, and the cases that try them."""

    parts: str
    seeds: Sequence[int]  # from which the cases are chosen
    to_prove: set[tuple[str, str]]
    keys_of: Callable
    claims_of: Callable
    is_refused_by_name: Callable
    worked: Sequence[dict] = ()  # cases with exact answers, which count too

    def entry_for(self, finding):
        """What the file keeps of a case that was solved."""
        answered = set(finding.converged)
        if self.parts == "solids":  # whose supports make a read-out singular, as a law requires
            answered.update(finding.singular)
        return {
            "seconds": round(finding.seconds, 1),
            "digest": _digest(finding.case),
            "unconverged": sorted(finding.case["readouts"].keys() - answered),
        }

    def keys_tried(self, seed, entry):
        """Those of the seed's case, but for its unconverged read-outs; none, if it has changed."""
        case = Plan(parts=self.parts).generate(seed).case
        if entry["digest"] != _digest(case):
            return set()
        for name in entry["unconverged"]:
            del case["readouts"][name]
        return self.keys_of(case)

    def unproven(self):
        """The pairs that are in no stored case, in no worked one, and not refused."""
        left = set(self.to_prove)
        for seed, entry in stored_seeds(self.parts).items():
            left -= self.claims_of(self.keys_tried(seed, entry))
        for case in self.worked:
            left -= self.claims_of(self.keys_of(case))
        return {pair for pair in left if pair[0] == pair[1] or not self.is_refused_by_name(*pair)}

    def choose_seeds(self, most_seconds):
        """Adds to the stored seeds until every pair is proven. Returns whether that was reached.

        It stores each seed at once, so it can be stopped and run again.
        """
        candidates = {seed: self._candidate(seed) for seed in self.seeds}
        entries = stored_seeds(self.parts)
        changed = [seed for seed, entry in entries.items() if not self.keys_tried(seed, entry)]
        left = self.unproven()
        failures = []
        while left and (seed := changed.pop() if changed else _best(candidates, left, failures)):
            candidates.pop(seed, None)
            entries.pop(seed, None)
            finding = judge(seed, Plan(drawn_laws=0, seconds=most_seconds, parts=self.parts))
            if finding.outcome == "solved":
                entries[seed] = self.entry_for(finding)
                left -= self.claims_of(self.keys_tried(seed, entries[seed]))
            else:
                failures.append(self.keys_of(finding.case) & {*_ANALYSES, *_REFINEMENTS})
            self._store(entries)
            print(
                f"seed {seed}, {finding.family}: {finding.outcome} in {finding.seconds:.1f} s;"
                f" {len(left)} pairs left. {finding.remark[:100]}",
                *(f"\n  BROKEN {breach.law}: {breach.message}" for breach in finding.breaches),
                flush=True,
            )
        for pair in sorted(left):
            print("no case has", *pair)
        return not left

    def _candidate(self, seed):
        """Its keys, and a guess at its time."""
        generated = Plan(parts=self.parts).generate(seed)
        keys = frozenset(self.keys_of(generated.case))
        cost = _cost(keys) * (2 if FIRST_CROWDED_SEED <= seed < FIRST_LEAN_SEED else 1)
        if self.parts == "solids":
            return keys, cost * _cost_of_a_solid(generated.case)
        for load in generated.case["loads"]:
            cost *= _BY_A_SHEAR if is_along_its_edge(generated.case, generated.part, load) else 1
        return keys, cost

    def _store(self, entries):
        """Without each case, the slowest first, whose every claim another one makes too."""
        claims = {seed: self.claims_of(self.keys_tried(seed, x)) for seed, x in entries.items()}
        counts = Counter(claim for own in claims.values() for claim in own)
        for case in self.worked:
            counts.update(self.claims_of(self.keys_of(case)))
        kept = dict(entries)
        for seed in sorted(entries, key=lambda seed: -entries[seed]["seconds"]):
            if claims[seed] and all(counts[claim] > 1 for claim in claims[seed]):
                counts.subtract(claims[seed])
                del kept[seed]
        lines = [f'"{seed}": {json.dumps(entry)}' for seed, entry in sorted(kept.items())]
        COVER_FILES[self.parts].write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


COVERS = {
    "sections": Cover(
        parts="sections",
        seeds=_SECTION_SEEDS,
        to_prove=section_keys.pairs_to_prove() | section_keys.claims_of(section_keys.SHAPES),
        keys_of=section_keys.keys_of,
        claims_of=section_keys.claims_of,
        is_refused_by_name=refusals.is_refused_by_name,
        worked=[worked.case for worked in WORKED.values()],
    ),
    "solids": Cover(
        parts="solids",
        seeds=_SOLID_SEEDS,
        to_prove=solid_keys.claims_of(solid_keys.ALL_KEYS),
        keys_of=solid_keys.keys_of,
        claims_of=solid_keys.claims_of,
        is_refused_by_name=solid_keys.is_refused_by_name,
    ),
}
