"""Tries many generated cases, and keeps each one that breaks a law: python benchmarks/laws.py"""

import argparse
import json
import multiprocessing
import re
import shutil
import statistics
from collections import Counter
from functools import partial
from pathlib import Path

from generated.dice import stored_seeds
from generated.judging import Plan, judge
from generated.laws_of_solids import SOLID_LAWS
from generated.laws_of_twins import Comparison
from generated.spelling import as_toml, spelled
from generated.trial import LAWS

_LOG = "findings.jsonl"


def _arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    names = sorted({law.name for law in (*LAWS, *SOLID_LAWS)})
    add(
        "seeds",
        help="a range, as 0:2000; one seed, to see its case and each comparison; `pairs`, for those"
        " that try every pair of keys; or `cover`, to choose those anew",
    )
    add("--out", type=Path, default=Path("laws-out"), help="a run resumes from what is there")
    add("--workers", type=int, default=1)
    add("--calculix", type=int, default=0, metavar="N", help="every Nth seed goes to CalculiX")
    add("--laws", type=float, default=1, help="the mean count of laws drawn that solve again")
    add("--law", choices=names, metavar="NAME", help="draw this one alone")
    add("--seconds", type=float, default=10, help="the processor time that one case may take")
    add(
        "--parts",
        choices=("sections", "solids", "twins"),
        default="sections",
        help="twins are round and flat parts, each of which is solved again as a solid",
    )
    add("--without-new-keys", action="store_true", help="for release 0.2")
    return parser.parse_args()


def _plan(arguments, seed):
    return Plan(
        drawn_laws=arguments.laws,
        seconds=arguments.seconds,
        with_calculix=bool(arguments.calculix) and seed % arguments.calculix == 0,
        with_new_keys=not arguments.without_new_keys,
        only_law=arguments.law,
        parts=arguments.parts,
    )


def _keep_breaches(finding, out):
    """A folder for each law that broke, with the case, its variants and what was wrong."""
    for name in {breach.law for breach in finding.breaches}:
        breaches = [breach for breach in finding.breaches if breach.law == name]
        folder = out / name / str(finding.seed)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(parents=True)
        files = {"broken.txt": "".join(f"{breach.message}\n" for breach in breaches)}
        files["case.toml"] = as_toml(spelled(finding.case))
        for number, variant in enumerate(breaches[-1].variants, start=1):
            files[f"variant-{number}.toml"] = as_toml(spelled(variant))
        for file, text in files.items():
            (folder / file).write_text(text, encoding="utf-8")


def _try_seed(arguments, seed, say=lambda _: None):
    """One line of the log."""
    finding = judge(seed, _plan(arguments, seed), say)
    _keep_breaches(finding, arguments.out)
    return {
        "seed": seed,
        "family": finding.family,
        "outcome": finding.outcome,
        "remark": finding.remark,
        "tried": finding.tried,
        "broken": {breach.law: breach.message for breach in reversed(finding.breaches)},
        "comparisons": finding.comparisons,
        "seconds": round(finding.seconds, 2),
    }


def _summary(lines, plan):
    outcomes = Counter(line["outcome"] for line in lines)
    mean = sum(line["seconds"] for line in lines) / len(lines)
    counts = ", ".join(f"{count} {outcome}" for outcome, count in outcomes.most_common())
    yield f"{len(lines)} cases, at {mean:.2f} s each: {counts}"
    yield f"\n{'law':<56}{'tried':>6}{'broken':>7}  first seeds"
    for law in (*plan.laws, plan.calculix):
        tried = sum(law.name in line["tried"] for line in lines)
        broken = sorted(line["seed"] for line in lines if law.name in line["broken"])
        yield f"{law.name:<56}{tried:>6}{len(broken):>7}  {' '.join(map(str, broken[:8]))}"
    if comparisons := [Comparison(*x) for line in lines for x in line.get("comparisons", ())]:
        yield from _agreement(comparisons)
    remarks = {}
    for line in lines:
        if line["remark"] or line["outcome"] != "solved":
            cause = re.sub(r"-?\d[\d.e+-]*", "#", line["remark"])[:110]
            remarks.setdefault(f"{line['outcome']}: {cause}", []).append(line["seed"])
    yield ""
    for remark, seeds in sorted(remarks.items()):
        yield f"{len(seeds):>5} {remark} (as seed {min(seeds)})"


def _agreement(comparisons):
    """By kind of read-out: how sections and solids differ, in shares of what they may differ by."""
    yield "\nread-out             compared  median   worst  by the solid's uncertainty alone"
    for kind in sorted({x.kind for x in comparisons if x.ratio is not None}):
        own = [x for x in comparisons if x.kind == kind and x.ratio is not None]
        ratios = [x.ratio for x in own]
        yield (
            f"{kind:<20}{len(own):>9}{statistics.median(ratios):>8.2f}{max(ratios):>8.2f}"
            f"{max(x.own_ratio for x in own):>8.2f}"
        )
    yield ""
    others = Counter((x.kind, x.section, x.solid) for x in comparisons if x.ratio is None)
    for (kind, section, solid), count in sorted(others.items()):
        yield f"{count:>5} {kind}: {section} in the section, and {solid} in the solid"


def _run(arguments, seeds):
    log = arguments.out / _LOG
    lines = []
    if log.exists():
        lines = [json.loads(text) for text in log.read_text(encoding="utf-8").splitlines()]
    # A seed's last line counts. One that ran out of time is tried again, if it has much more now.
    lines = [
        line
        for line in {line["seed"]: line for line in lines}.values()
        if "out of time" not in line["outcome"] + line["remark"]
        or 1.5 * line["seconds"] > arguments.seconds
    ]
    done = {line["seed"] for line in lines}
    waiting = [seed for seed in seeds if seed not in done]
    context = multiprocessing.get_context("spawn")
    with context.Pool(arguments.workers) as pool, log.open("a", encoding="utf-8") as file:
        for line in pool.imap_unordered(partial(_try_seed, arguments), waiting):
            print(json.dumps(line), file=file, flush=True)
            lines.append(line)
            for name, message in line["broken"].items():
                print(f"seed {line['seed']}, {name}: {message}", flush=True)
    return [line for line in lines if line["seed"] in seeds]


def main():
    """Returns the exit code: 1 if a law broke."""
    arguments = _arguments()
    if arguments.seeds == "cover":
        from generated.cover import COVERS  # it needs today's vocabulary

        return int(not COVERS[arguments.parts].choose_seeds(arguments.seconds))
    arguments.out.mkdir(parents=True, exist_ok=True)
    first, colon, last = arguments.seeds.partition(":")
    if colon or first == "pairs":
        seeds = range(int(first), int(last)) if colon else list(stored_seeds(arguments.parts))
        lines = _run(arguments, seeds)
        print("\n".join(_summary(lines, _plan(arguments, 0))))
    else:
        print(as_toml(spelled(_plan(arguments, int(first)).generate(int(first)).case)))
        lines = [_try_seed(arguments, int(first), print)]
        print(f"{lines[0]['outcome']} in {lines[0]['seconds']} s. {lines[0]['remark']}")
    return int(any(line["broken"] for line in lines))
