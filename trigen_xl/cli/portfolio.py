"""The command that runs many workbooks."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from trigen_xl.cli.output import JsonOption, Output, counted, problem_json
from trigen_xl.cli.working import progress_bar


def batch(
    context: typer.Context,
    books: Annotated[list[Path], typer.Argument(metavar="BOOK", help="Workbooks, or folders of them.")],
    portfolio: Annotated[Path, typer.Option("-o", "--output", metavar="PORTFOLIO.xlsx", help="The ranking.")],
    tariff: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Run copies of the workbooks under this tariff.")
    ] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Workbooks at once. Default: one for each core.")
    ] = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster.")] = None,
    again: Annotated[bool, typer.Option("--again", help="Also run the workbooks that are current.")] = False,
    json: JsonOption = None,
) -> None:
    """Run many workbooks on all cores, and rank them in a portfolio."""
    from trigen_xl.batch.run import backups_among, run_batch

    output: Output = context.obj
    output.expect_json(json, portfolio, tariff)
    with progress_bar() as progress:
        entries = run_batch(books, portfolio, tariff, jobs, scheduler, again, progress)
    failed = [entry for entry in entries if entry.status == "failed"]
    for entry in failed:
        output.say(f"{entry.book} failed:", "bold red")
        for problem in entry.problems:
            output.say(f"- {problem}")
    for entry in entries:
        if entry.figures and not entry.figures.checks_pass:
            output.say(f"{entry.book} ran, but a check failed: see its Checks sheet.", "bold red")
    output.notes(f"{backup} is a backup, and was left alone." for backup in backups_among(books))
    current = sum(entry.status == "current" for entry in entries)
    tally = f"{len(entries) - current - len(failed)} run, {current} current, {len(failed)} failed"
    output.say(f"{counted(len(entries), 'workbook')}: {tally}. Saved {portfolio}")
    listed = [
        {
            "book": str(entry.book),
            "status": entry.status,
            "figures": entry.figures,
            "problems": list(map(problem_json, entry.problems)),
        }
        for entry in entries
    ]
    output.json({"books": listed})
    raise typer.Exit(min((entry.exit_code for entry in failed), default=0))
