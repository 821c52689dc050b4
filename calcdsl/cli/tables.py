import argparse

from calcdsl.plain_text import heading


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="the table to print")
    parser.epilog = 'A sheet uses one as `threads = table("metric_threads")`.'


def run(arguments: argparse.Namespace) -> int:
    from calcdsl.eval.ir.file_table import load_table
    from calcdsl.files.loader import MemoryLoader

    loader = MemoryLoader({})
    for name in [arguments.name.removesuffix(".csv")] if arguments.name else loader.bundled_names():
        data = load_table(loader, "", False, name).data
        heads = [heading(column.name, column.unit) for column in data.columns]
        print(f"{name}: {data.title['en']} ({len(data.lines)} rows)\n  source: {data.source}")
        if not arguments.name:
            print(f"  columns: {', '.join(heads)}\n")
            continue
        print()
        columns = [[head, *column.cells] for head, column in zip(heads, data.columns, strict=True)]
        widths = [max(map(len, column)) for column in columns]
        for key, *cells in zip(*columns, strict=True):
            print(key.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")
    return 0
