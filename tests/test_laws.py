"""Generated cases obey the laws of docs/laws.md, and every pair of keys is tried or refused."""

import shutil
import tomllib
from pathlib import Path

import pytest
from generated import (
    keys,
    laws_of_files,
    laws_of_sameness,
    laws_of_solids,
    laws_of_statics,
    solid_keys,
)
from generated.cover import COVERS
from generated.dice import Dice, stored_seeds
from generated.features import generate
from generated.judging import AS_A_SOLID, CALCULIX, Plan, judge
from generated.laws_of_twins import Comparison
from generated.refusals import is_refused_by_name
from generated.solving import solve
from generated.spelling import as_toml, spelled
from generated.transformations import scale_everything
from generated.trial import LAWS, Trial
from generated.twins import generate_twin
from generated.worked import SINGULAR, WITHIN, WORKED

USUAL_SEEDS = (1, 4, 6, 9, 10, 15, 17, 25, 27, 33)  # quick ones, of several parts and laws
CALCULIX_SEEDS = (7, 35, 77, 108)  # the last two with gravity, and with real temperatures
TWIN_SEEDS = (12, 13)  # a sector of a disc, and a bracket from a STEP file
RESTATED = laws_of_sameness.a_restated_case_is_the_plain_one.__name__
SPUN = laws_of_sameness.gravity_is_the_pull_of_a_wide_circle.__name__

# The crowded cases that took longer are solved again by `python benchmarks/laws.py pairs`.
MOST_SECONDS = 3
CROWDED = stored_seeds()
QUICK_CROWDED = [seed for seed, entry in CROWDED.items() if entry["seconds"] <= MOST_SECONDS]


def broken(finding):
    return [f"seed {finding.seed}, {breach.law}: {breach.message}" for breach in finding.breaches]


@pytest.mark.parametrize("seed", USUAL_SEEDS)
def test_a_generated_case_breaks_no_law(seed):
    finding = judge(seed, Plan())
    assert finding.tried
    assert not broken(finding)


@pytest.mark.parametrize(("seed", "law"), [(68, RESTATED), (108, RESTATED), (77, SPUN)])
def test_a_case_in_other_keys_has_the_same_values(seed, law):
    finding = judge(seed, Plan(only_law=law))
    assert law in finding.tried
    assert not broken(finding)


@pytest.mark.parametrize(
    ("seed", "check"),
    [
        (1, laws_of_files.a_section_view_gives_the_same_values),
        (9, laws_of_files.a_section_view_gives_the_same_values),
        (6, laws_of_files.a_solid_cut_beside_its_flat_gives_the_same_values),
        (9, laws_of_files.a_company_table_gives_the_same_values),
        (4, laws_of_files.a_safety_factor_divides_every_margin),
        (10, laws_of_files.a_safety_factor_divides_every_margin),
    ],
)
def test_a_case_with_files_or_a_factor_breaks_no_law(seed, check):
    finding = judge(seed, Plan(only_law=check.__name__))
    assert check.__name__ in finding.tried
    assert not broken(finding)


@pytest.mark.parametrize("seed", QUICK_CROWDED)
def test_a_crowded_case_is_solved_and_breaks_no_law(seed):
    finding = judge(seed, Plan(drawn_laws=0))
    assert finding.outcome == "solved", finding.remark
    assert set(COVERS["sections"].entry_for(finding)["unconverged"]) <= set(
        CROWDED[seed]["unconverged"]
    )
    assert not broken(finding)


@pytest.mark.parametrize("seed", TWIN_SEEDS)
def test_a_round_or_flat_part_has_the_same_values_as_a_solid(seed):
    finding = judge(seed, Plan(parts="twins"))
    assert any(comparison.ratio is not None for comparison in finding.comparisons)
    assert not broken(finding)


def test_a_corner_at_which_a_shear_ends_has_no_one_stress_in_either():
    finding = judge(1042, Plan(parts="twins"))
    assert Comparison("stress, point", "singular", "singular") in finding.comparisons
    assert not broken(finding)


def test_a_solid_does_not_agree_with_a_section_that_is_wrong_by_three_hundredths():
    generated = generate_twin(TWIN_SEEDS[0])
    wrong = Trial(generated, None).variant()
    scale_everything(wrong, 1.03)
    trial = Trial(generated, solve(wrong), Dice(0))
    trial.apply(AS_A_SOLID)
    assert trial.breaches


@pytest.mark.parametrize(
    ("seed", "check"),
    [
        (145, laws_of_solids.a_solid_in_another_place_has_the_same_values),
        (187, laws_of_solids.a_step_file_gives_the_same_values),
    ],
)
def test_a_generated_solid_breaks_no_law(seed, check):
    finding = judge(seed, Plan(parts="solids", only_law=check.__name__))
    assert check.__name__ in finding.tried
    assert not broken(finding)


@pytest.mark.parametrize("name", WORKED)
def test_a_worked_case_gives_its_exact_answers(name):
    answer = solve(WORKED[name].case)
    assert answer.has_values, answer.why_no_values
    for key, exact in WORKED[name].answers.items():
        if exact is SINGULAR:
            assert answer.record.quantities[key].convergence == "singular"
        else:
            assert answer.value(key).value == pytest.approx(exact, rel=WITHIN)


@pytest.mark.parametrize("parts", COVERS)
def test_every_pair_of_keys_is_tried_or_refused_by_name(parts):
    left = sorted(COVERS[parts].unproven())
    assert not left, (
        f"{len(left)} pairs are unproven, such as {left[:5]}. Teach tests/generated a new key, and"
        f" then run: python benchmarks/laws.py cover --parts {parts} --seconds 60"
    )


def test_a_pair_that_is_accepted_does_not_count_as_refused():
    assert is_refused_by_name("contacts.friction", "loads.torque")
    assert is_refused_by_name("loads.torque", "model.kind=plane-stress")
    assert not is_refused_by_name("loads.torque", "model.kind=axisymmetric")
    assert not is_refused_by_name("contacts.friction", "loads.steps")
    assert not is_refused_by_name("loads.torque", "loads.not_yet_a_key")
    assert solid_keys.is_refused_by_name("loads.gravity", "model.plasticity=perfect")
    assert not solid_keys.is_refused_by_name("loads.gravity", "loads.steps")


@pytest.mark.parametrize(("key", "file"), keys.FROM_FILES.items())
def test_a_key_for_a_file_is_in_the_tests_that_stand_for_it(key, file):
    assert key in keys.ALL_KEYS
    name = key.removeprefix("section.")
    text = Path(__file__).with_name(file).read_text(encoding="utf-8")
    assert any(form in text for form in (f'"{name}"', f"{name}=", f"{name} ="))


@pytest.mark.skipif(not shutil.which("ccx"), reason="it needs CalculiX")
@pytest.mark.parametrize("seed", CALCULIX_SEEDS)
def test_calculix_agrees_on_the_exported_deck(seed):
    finding = judge(seed, Plan(with_calculix=True))
    assert CALCULIX.name in finding.tried, finding.remark
    assert not broken(finding)


def test_a_seed_gives_one_case_whose_file_reads_back():
    for seed in range(200):
        typed = spelled(generate(seed).case)
        assert typed == spelled(generate(seed).case)
        assert tomllib.loads(as_toml(typed)) == typed


@pytest.mark.parametrize(
    "check",
    [
        laws_of_sameness.other_words_give_the_same_values,
        laws_of_statics.the_reactions_are_the_typed_forces,
    ],
)
def test_a_law_breaks_on_an_answer_that_is_wrong_by_a_hundredth(check):
    generated = generate(7)
    (law,) = (law for law in LAWS if law.check is check)
    wrong = Trial(generated, None).variant()
    scale_everything(wrong, 1.01)
    trial = Trial(generated, solve(wrong), Dice(7))
    trial.apply(law)
    assert trial.breaches
