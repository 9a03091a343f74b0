"""The one reader and writer of tables.

Reading goes `source` (bytes) -> `decoding` (text) -> `delimiters` and `cells` (lines of cells)
-> `layout` (title, header, rows) -> `columns` and `numerals` (types) -> `table`.
`read` drives these steps; workbooks join at `layout`, arrays at `columns`.
"""

from .atomic import atomic_output as atomic_output
from .atomic import check_output as check_output
from .read import open_table as open_table
from .read import read_table
from .table import Table
from .write import check_destination as check_destination
from .write import save_table as save_table
from .write import write_table as write_table

__all__ = ["Table", "read_table"]
