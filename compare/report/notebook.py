"""Shows results as tables in Jupyter.

Jupyter looks for a method `_repr_html_` on the object that it shows. Importing this module attaches
that method to `CaseResult` and `Results`, so that the record need not import a view of itself.
`femcheck/__init__.py` imports it when a program first asks for a name that can give a result. What
builds the HTML is imported only when a result is shown, so that other programs do not wait for it.
"""

from compare.record import CaseResult, Results


def case_html(result: CaseResult) -> str:
    """Give one case as HTML: its quantities, verdict, warnings, assumed inputs and margins."""
    from compare.report import parts
    from compare.report.html import to_fragment
    from compare.text.document import Block, Paragraph

    blocks: list[Block] = [Paragraph(result.title, lead=result.name)]
    if result.quantities:
        blocks.append(parts.quantity_grid(result))
    blocks.append(parts.verdict_paragraph(result))
    blocks += parts.warning_paragraphs(result)
    blocks += parts.assumed_grids(result)
    blocks += parts.margin_grids(result)
    return to_fragment(blocks)


def results_html(results: Results) -> str:
    """Give a run as HTML: its one case in full, or else a summary with a row for each case."""
    from compare.ranking import MOST_CASES_IN_FULL
    from compare.report.html import to_fragment
    from compare.report.sizing import sizing_blocks
    from compare.report.summary import summary_blocks

    if results.sizing:
        answer = to_fragment(sizing_blocks(results))
        return answer if results.sizing.message else answer + case_html(results[0])
    if len(results) == 1:
        return case_html(results[0])
    return to_fragment(summary_blocks(results, most_rows=MOST_CASES_IN_FULL))


CaseResult._repr_html_ = case_html  # type: ignore[attr-defined]
Results._repr_html_ = results_html  # type: ignore[attr-defined]
