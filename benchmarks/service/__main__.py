import click

from benchmarks.service import growth, months, requests, workers

main = click.Group(
    commands=[requests.command, growth.command, months.command, workers.command],
    help="Measure a real service on loopback, beside its peer in the same run.",
)
main()
