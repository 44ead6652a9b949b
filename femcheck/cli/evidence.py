"""The commands that let others check the model and the solver: verify, show and export.

A command's docstring is its help text.
"""

from pathlib import Path
from typing import Annotated

import typer

from compare.errors import InputError
from femcheck.cli.console import FAILED, complain, output, progress
from femcheck.cli.shared_options import Brief, Cases, Json, Pdf


def verify(
    as_json: Json = False,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write verification.json and report.html here."),
    ] = None,
    pdf: Pdf = False,
    brief: Brief = False,
) -> None:
    """Run the solver against published benchmarks. Exits 1 on a miss."""
    from compare.report.terminal import show
    from compare.report.verification import verification_blocks
    from femcheck.cases.sources import VERIFICATION
    from femcheck.runs import store
    from femcheck.runs.loading import read_drafts
    from femcheck.runs.runner import Plan, run_drafts
    from femcheck.runs.verification import suite

    store.check_folder(out, pdf, writes=store.VERIFICATION, brief=brief)
    with progress() as meter:
        # Evidence is solved afresh each time, so nothing is kept to go on from.
        plan = Plan(out=out, jobs=0, resumes=False)
        solids = run_drafts(read_drafts([VERIFICATION]), plan, meter.tell)
        verification = suite.verify(solids.results, meter.tell)
    if as_json:
        print(verification.model_dump_json(indent=1, ensure_ascii=True))
    else:
        show(verification_blocks(verification), output())
    if out:
        with progress() as meter:
            meter.tell("drawing the report")
            store.save_verification(verification, solids.results, solids.fields, out, pdf, brief)
        sheet_words = f" and {store.SHEET}" if brief else ""
        complain(f"Wrote {out / store.HTML}{sheet_words}")
    raise typer.Exit(0 if verification.passed else FAILED)


def show(
    case: Annotated[str, typer.Argument(metavar="CASE", help="A case file.")],
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the picture here.")] = None,
) -> None:
    """Draw a case's section or solid, with its loads, supports and read-outs. Solves nothing."""
    from compare.files.output import write_files
    from compare.report import parts, terminal
    from compare.text.document import Paragraph
    from femcheck.runs.batch.job import file_stems
    from femcheck.runs.loading import read_drafts
    from femcheck.runs.preview import preview

    draft, *others = read_drafts([case])
    if others:
        raise InputError(f"{case}: holds {len(others) + 1:,} cases, and show takes one")
    section = preview(draft)
    tables = [parts.table_grid(table) for table in section.tables]
    notes = [Paragraph(text) for text in section.notes]
    warnings = [Paragraph(text, "warn", "Warning:") for text in section.warnings]
    terminal.show([*tables, *notes, *warnings], output())
    if out:
        from compare.pictures.sketches import draw_sketch
        from compare.pictures.solid_sketches import draw_solid_sketch

        (stem,) = file_stems([section.name])
        if solid := section.sketch.solid:
            file_name = f"{stem}.solid.png"
            png = draw_solid_sketch(solid)
        else:
            file_name = f"{stem}.section.png"
            png = draw_sketch(section.sketch)
        write_files(out, {file_name: png})
        complain(f"Wrote {out / file_name}. {section.sketch.caption}")
    else:
        complain("Add --out DIR for the picture.")
    if section.fault:
        raise InputError(section.fault)


def export(
    cases: Cases, out: Annotated[Path, typer.Option(metavar="DIR", help="Write the files here.")]
) -> None:
    """Write the FE model as an Abaqus/CalculiX deck, and its mesh as .msh and .vtu."""
    from compare.files.output import write_files
    from fem.errors import OUT_OF_MEMORY, ModelError, SolveError, is_out_of_memory
    from fem.mesh.gmsh_loader import GmshUnavailableError
    from femcheck.runs.export import export_files
    from femcheck.runs.loading import read_drafts

    try:
        files = export_files(read_drafts(cases))
    except ModelError as error:
        raise InputError(str(error)) from None
    except (SolveError, GmshUnavailableError) as error:
        complain(OUT_OF_MEMORY if is_out_of_memory(error) else str(error))
        raise typer.Exit(FAILED) from None
    write_files(out, files)
    complain(f"Wrote {', '.join(files)} in {out}")
