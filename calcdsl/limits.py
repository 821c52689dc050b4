"""Bounds, well above real use, that keep a stranger's sheet from taking the machine."""

MAX_SHEET_BYTES = 4 * 2**20
MAX_FILE_BYTES = 128 * 2**20
MAX_UNPACKED_BYTES = 512 * 2**20
MAX_IMAGE_PIXELS = 100_000_000
MAX_TABLE_ROWS = 2_000_000
MAX_TABLE_COLUMNS = 1_000
MAX_TABLE_CELLS = 20_000_000

MAX_STATEMENTS = 50_000
MAX_STATEMENT_LENGTH = 100_000
MAX_NESTING = 500
THREAD_STACK_BYTES = 64 * 2**20
"""Formulas are checked by recursion, and some systems give a thread only half a megabyte."""
MAX_SHEETS = 100
MAX_LIST_LENGTH = 2_000_000
MAX_MATRIX_SIDE = 1_400
MAX_UNKNOWNS = 200
MAX_NONLINEAR_UNKNOWNS = 30
MAX_TOLERANCES = 30
MAX_CASES = 10_000_000
MAX_PRINTED_CELLS = 50_000

MAX_OPERATIONS = 2_000_000
"""Operations in one run of a sheet, counting each call of a function anew."""
MAX_ELEMENTS = 4_000_000_000
"""Numbers computed in one run: operations times list elements times cases."""
MAX_STORED_ELEMENTS = 20_000_000
"""Numbers in all of a sheet's lists."""
MAX_TEMPORARY_ELEMENTS = 60_000_000
"""A formula's depth times the length of its lists."""
MAX_RESULTS = 200_000_000
"""Cases times the results kept of each."""
