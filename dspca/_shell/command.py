"""The dspca command: a thin layer over sparse_pca and corpus_spca."""

import argparse
import io
import json
import os
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn, get_args

import dspca
from dspca._covariance.deflation import METHODS
from dspca._files.formats import Hints, read_matrix
from dspca._inputs.types import CorpusMethod, Method, Result
from dspca.corpus._tally import WEIGHTINGS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"dspca: error: {message} (see {self.prog} --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", UserWarning)
            result, notices = options.run(options)
            # Printed first, so that a plot that cannot be saved does not cost the result.
            print(
                json.dumps(result, default=_plain) if options.json else dspca.summary(result),
                flush=True,
            )
            if options.plot:
                _save_plot(result, options.plot)
        for notice in dict.fromkeys([*notices, *(str(warning.message) for warning in caught)]):
            _say("note", notice)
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


def _fit(options: argparse.Namespace) -> tuple[Result, list[str]]:
    drop = [name.strip() for names in options.drop for name in names.split(",")]
    if drop and options.covariance:
        raise ValueError(
            "--drop would leave a covariance that is not square; drop it from the file"
        )
    hints = Hints(
        drop=drop,
        header=options.header,
        decimal=options.decimal,
        encoding=options.encoding,
        variable=options.variable,
    )
    table = read_matrix(options.file, hints)
    result = dspca.sparse_pca(
        table.values,
        options.k,
        options.n_components or len(options.k),
        covariance=options.covariance,
        scale=options.scale,
        method=options.method,
        effort=options.effort,
        deflation=options.deflation,
        feature_names=table.names,
    )
    return result, table.notices


def _topics(options: argparse.Namespace) -> tuple[Result, list[str]]:
    result = dspca.corpus_spca(
        options.docword,
        options.k,
        options.n_components or (len(options.k) if len(options.k) > 1 else 5),
        vocab=options.vocab,
        weighting=options.weighting,
        method=options.method,
        effort=options.effort,
        deflation=options.deflation,
        max_words=options.max_words,
        encoding=options.encoding,
    )
    return result, []


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="dspca", description="Sparse PCA: the best k variables, with a proof.")
    parser.add_argument("--version", action="version", version=f"dspca {dspca.__version__}")
    commands = parser.add_subparsers(required=True, metavar="fit|topics")

    fit = commands.add_parser("fit", help="components of a table, one sample a row")
    fit.set_defaults(run=_fit)
    fit.add_argument("file", type=Path, help="CSV, TSV, .npy or .mat, gzip too")
    fit.add_argument("-k", type=_counts, required=True, help="variables a component: 5, or 5,2,2")
    _add_shared(fit, "1", get_args(Method), "projection")
    fit.add_argument("--covariance", action="store_true", help="the file is a covariance matrix")
    fit.add_argument("--scale", action="store_true", help="give every variable variance 1")
    fit.add_argument(
        "--drop", action="append", default=[], metavar="A,B", help="columns to leave out"
    )
    fit.add_argument(
        "--header", action=argparse.BooleanOptionalAction, help="whether the first row is names"
    )
    fit.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,"
    )
    fit.add_argument("--variable", metavar="NAME", help="the matrix to take from a .mat file")

    topics = commands.add_parser("topics", help="topics of a corpus, streamed")
    topics.set_defaults(run=_topics)
    topics.add_argument("docword", type=Path, nargs="+", help="docword or Matrix Market, gzip too")
    topics.add_argument("-k", type=_counts, default=[5], help="words a topic (default 5)")
    _add_shared(topics, "5", get_args(CorpusMethod), "remove")
    topics.add_argument("--vocab", type=Path, metavar="FILE", help="one word a line")
    topics.add_argument("--weighting", choices=WEIGHTINGS, default="log", help="default log")
    topics.add_argument(
        "--max-words", type=int, default=2000, metavar="N", help="to keep (default 2000)"
    )
    return parser


def _add_shared(
    command: argparse.ArgumentParser, count: str, methods: Sequence[str], deflation: str
) -> None:
    command.add_argument(
        "-n", dest="n_components", type=_count, metavar="N", help=f"components (default {count})"
    )
    command.add_argument("--json", action="store_true", help="print the whole result as JSON")
    command.add_argument("--plot", type=Path, metavar="OUT.png", help="save a plot of the loadings")
    command.add_argument("--method", choices=methods, default="exact", help="default exact")
    command.add_argument(
        "--effort",
        type=float,
        default=1,
        metavar="E",
        help="for a proof: default 1, or inf",
    )
    command.add_argument(
        "--deflation", choices=METHODS, default=deflation, help=f"default {deflation}"
    )
    command.add_argument("--encoding", help="of the text, if not Unicode or Windows-1252")


def _count(text: str) -> int:
    if not text.strip().isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _counts(text: str) -> list[int]:
    return [_count(part) for part in text.split(",")]


def _plain(value: Any) -> Any:
    return value.tolist()


def _save_plot(result: Result, path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    dspca.plot_loadings(result)
    plt.savefig(path, dpi=150)
    plt.close()


def _say(kind: str, message: str) -> int:
    print(f"dspca: {kind}: {' '.join(message.split())}", file=sys.stderr)
    return 1
