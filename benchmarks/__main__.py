"""Run the benchmarks and print a Markdown table for each."""

import importlib
import os
import pkgutil
import platform

import click

import benchmarks

NAMES = [
    module.name
    for module in pkgutil.iter_modules(benchmarks.__path__)
    if module.name not in {"__main__", "harness"}
]


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(names: tuple[str, ...]) -> None:
    """Run the named benchmarks, or all of them. The exit status is 1 if a target is missed."""
    python = f"Python {platform.python_version()}"
    click.echo(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, {python}")
    missed = False
    for name in names or NAMES:
        click.echo(f"\n## {name}\n\n| Work | Result | Target |\n|---|---|---|")
        for row in importlib.import_module(f"benchmarks.{name}").run():
            verdict = "" if row.met is None else ": met" if row.met else ": MISSED"
            click.echo(f"| {row.work} | {row.result} | {row.target}{verdict} |")
            missed |= row.met is not None and not row.met
    raise SystemExit(int(missed))


if __name__ == "__main__":
    main()
