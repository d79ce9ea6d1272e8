import resource
import time
from pathlib import Path

import click
from threadpoolctl import threadpool_limits

from actiserv import ActiServError
from benchmarks.page import with_table
from benchmarks.papers import hf_svm, markov_svm, overview, ovo_ensemble, report, rfis
from benchmarks.papers.hapt import read_hapt

_PAGE = Path(__file__).parents[2] / "docs" / "papers.md"
_PARTS = {
    "overview": overview,
    "rfis": rfis,
    "hf-svm": hf_svm,
    "ovo-ensemble": ovo_ensemble,
    "markov-svm": markov_svm,
    "report": report,
}


@click.command()
@click.argument("hapt", type=click.Path(path_type=Path))
@click.option("--only", multiple=True, type=click.Choice(list(_PARTS)), help="Measure one part.")
@click.option("--write", is_flag=True, help="Put the tables into docs/papers.md too.")
def main(hapt: Path, only: tuple[str, ...], write: bool) -> None:
    """Print the papers' tables, measured on the study HAPT."""
    try:
        examples = read_hapt(hapt)
    except ActiServError as error:
        raise click.UsageError(f"{error} docs/papers.md says where to get HAPT.") from None
    for name in only or _PARTS:
        with threadpool_limits(1):
            for table in _PARTS[name].tables(examples):
                click.echo(f"{table.name}\n\n{table.markdown()}")
                if write:
                    _PAGE.write_text(with_table(_PAGE.read_text("utf-8"), table), "utf-8")
        peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        click.echo(f"{name} done: {time.process_time():.0f} s of CPU, {peak_mb:.0f} MB", err=True)


if __name__ == "__main__":
    main()
