"""`fringetv recover`: the journal of a run that was cut short in, a finished file out."""

import argparse
from pathlib import Path

from fringetv._cli.options import add_overwrite_flag
from fringetv._errors import FileError, SettingsError
from fringetv._files.faults import cause, printable
from fringetv._files.journal import Stack
from fringetv._files.provenance import FRAMES, RESULT, mark_of
from fringetv._files.recognise import reader_name
from fringetv._files.write import Output


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("journal", metavar="INCOMPLETE", help="such as run.incomplete.npy; it is not changed")
    parser.add_argument("-o", "--output", required=True, metavar="OUT", help="the finished file: .npz, .tif or .h5")
    add_overwrite_flag(parser)


def run(arguments: argparse.Namespace) -> int:
    if "" in (arguments.journal, arguments.output):
        raise SettingsError("a file's name is empty")
    path = Path(arguments.journal)
    try:
        if reader_name(path) != "npy" or mark_of(path) not in (RESULT, FRAMES):
            raise FileError("this is not the NAME.incomplete.npy of a run that was cut short")
        file = path.open("rb")
    except OSError as error:
        raise FileError(f"{printable(path)}: {cause(error)}") from error
    with file:
        output = Output(arguments.output, inputs=[path], overwrite=arguments.overwrite, recording=True)
        try:
            stack = Stack(file)
            for index in range(len(stack)):
                stack.verify(index)
        except Exception as error:
            raise FileError(f"{printable(path)}: {cause(error)}") from error
        output.save(stack)
        bad = sum(bool(row["error"]) for row in stack.rows())
    print(f"{output.name}: {len(stack)} frames, {bad} bad{output.about_earlier}")
    return 0
