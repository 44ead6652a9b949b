"""The benchmarks as a table."""

from compare.benchmarks import Benchmark, Measurement, Verification
from compare.text import digits
from compare.text.document import Block, Cell, Grid, Paragraph, cells

_HEADER = ["case", "quantity", "source", "target", "result", "unit", "error", "allowed", "verdict"]
_CAPTIONS = {
    "burst": "FE has the default flow curve. The Tresca value is an estimate from the same solve.",
    "buckling": "The test's ends were neither free to turn nor clamped, so FE has both.",
}


def verification_blocks(found: Verification) -> list[Block]:
    count, missed = (
        sum(b.is_judged for b in found.benchmarks),
        sum(not b.passed for b in found.benchmarks),
    )
    versions = ", ".join(f"{name} {version}" for name, version in found.versions.items())
    caption = "Error is (result − target) / target; ± is the mesh uncertainty."
    notes = {(b.case, b.note): None for b in found.benchmarks if b.note}
    return [
        Grid(
            "", _HEADER, [_row(benchmark) for benchmark in found.benchmarks], "lllrrlrrl", caption
        ),
        *(Paragraph(note, lead=f"{case}:") for case, note in notes),
        *(
            _measured(kind, own)
            for kind in _CAPTIONS
            if (own := [m for m in found.measurements if m.kind == kind])
        ),
        Paragraph(f"With {versions}.", "bad", f"{missed} of {count} benchmarks are MISSED.")
        if missed
        else Paragraph(f"With {versions}.", "good", f"All {count} benchmarks are met."),
    ]


def _measured(kind: str, tests: list[Measurement]) -> Grid:
    errors = {
        key: [100 * (m.results[key] / m.measured - 1) for m in tests] for key in tests[0].results
    }
    rows = [
        cells(
            m.case + f" ({m.note})" * bool(m.note),
            m.source,
            f"{digits.number(m.measured, 5)} {m.unit}",
            *(f"{digits.number(x, 3)} ({errors[key][n]:+.1f} %)" for key, x in m.results.items()),
        )
        for n, m in enumerate(tests)
    ]
    rows.append(
        cells("mean", "", "", *(f"{sum(own) / len(own):+.1f} %" for own in errors.values()))
    )
    title = f"FE against measured {kind} pressures (second-hand; not judged)"
    return Grid(title, ["part", "source", "measured", *errors], rows, "llrrr", _CAPTIONS[kind])


def _row(b: Benchmark) -> list[Cell]:
    result = digits.number(b.result, 4)
    if b.result is not None and b.uncertainty is not None:
        result = digits.with_uncertainty(b.result, b.uncertainty)
    verdict = Cell("met", "good") if b.is_judged else Cell("not judged", "warn")
    return cells(
        b.case,
        b.quantity,
        b.source,
        digits.number(b.target, 6),
        result,
        digits.unit(b.unit),
        digits.NONE if b.error_percent is None else f"{round(b.error_percent, 3) + 0.0:+.3f} %",
        f"{b.tolerance_percent:g} %" if b.is_judged else digits.NONE,
        verdict if b.passed else Cell("MISSED", "bad"),
    )
