"""The dspca command: run a job, print its result, write its files, and say what went wrong."""

import argparse
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import ExitStack
from typing import Any

import dspca
from dspca import _inputs as check
from dspca._shell import jobs, outputs
from dspca._shell.arguments import parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(options)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        return _say(
            "error", f"{error.filename}: {error.strerror}" if error.filename else str(error)
        )
    except (ValueError, MemoryError) as error:
        return _say("error", str(error) or "out of memory")
    except KeyboardInterrupt:
        return 130
    return 0


def _run(options: argparse.Namespace) -> None:
    is_fit = options.command == "fit"
    targets = options.loadings, options.scores, options.plot, options.plot_scores, options.biplot
    inputs = [options.file] if is_fit else [*options.docword, options.vocab]
    outputs.check_targets([path for path in targets if path], filter(None, inputs))
    with ExitStack() as stack, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        job = (jobs.fit if is_fit else jobs.topics)(options, stack)
        # Printed first, so that a file that cannot be saved does not cost the result.
        text = json.dumps(job.result, default=_plain) if options.json else dspca.summary(job.result)
        print(text, flush=True)
        try:
            _save(job, options)
        finally:
            for note in dict.fromkeys([*job.notes, *(str(warning.message) for warning in caught)]):
                _say("note", note)


def _save(job: jobs.Job, options: argparse.Namespace) -> None:
    if options.loadings:
        loadings, names = check.components(job.result)
        outputs.save_table(options.loadings, "variable", names, loadings)
    if options.scores:
        scores = dspca.transform(job.result, job.data())
        rows = job.row_names or map(str, range(1, len(scores) + 1))
        outputs.save_table(options.scores, "sample", rows, scores)
    if options.plot:
        outputs.save_plot(options.plot, lambda: dspca.plot_loadings(job.result))
    if options.plot_scores:
        outputs.save_plot(
            options.plot_scores, lambda: dspca.plot_scores(job.result, job.data(), job.groups)
        )
    if options.biplot:
        outputs.save_plot(
            options.biplot, lambda: dspca.plot_biplot(job.result, job.data(), job.groups)
        )


def _plain(value: Any) -> Any:
    return value.tolist()


def _say(kind: str, message: str) -> int:
    print(f"dspca: {kind}: {' '.join(message.split())}", file=sys.stderr)
    return 1
