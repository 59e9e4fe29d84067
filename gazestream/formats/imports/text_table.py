"""The one reader of delimited text. Polars parses it in columns."""

import math
import re
from contextlib import suppress
from pathlib import Path

import polars as pl

from gazestream.formats.exports.csv_file import FORMULA
from gazestream.formats.imports import numbers as cells
from gazestream.formats.imports import quotes
from gazestream.formats.imports.columns import Column, column
from gazestream.formats.imports.dialect import SPACES, Dialect, is_number, sniff
from gazestream.formats.imports.table import LINE, Roles, Table, present
from gazestream.formats.text import as_utf8, foreign_encoding
from gazestream.model.errors import GazestreamError

_HEAD_BYTES, _HEAD_LINES = 2**20, 120
MAX_COLUMNS = 20_000
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a]")
_TOTAL = re.compile(rb'"?(?:grand )?(?:totals?|sum|summe|gesamt)\b', re.IGNORECASE)
# With more unreadable cells than this, a column is not what it was taken for.
_UNREADABLE_SHARE = 0.05
_CUT_SHORT = "The last line is cut short, and is left out."
_UNPARSED = (pl.exceptions.PolarsError, pl.exceptions.PanicException)


class TextTable(Table):
    def __init__(
        self, path: Path, data: bytes, decimal: str | None = None, names: list[str] | None = None
    ) -> None:
        """With `names`, the file is tab-separated and has no header, as in BIDS."""
        foreign = foreign_encoding(data)
        data = as_utf8(data)
        if b"```" in data[-8:]:  # pasted with its code fence
            data = data.rstrip(b"`\r\n")
        self._data = data
        head = data[:_HEAD_BYTES].decode(errors="ignore")
        if len(_CONTROL.findall(head[:4096])) > 8 + len(head[:4096]) / 50:
            raise GazestreamError(
                f"{path} is not text, nor a format that gazestream reads. Export it as a table "
                "(CSV or TSV) from the program that made it."
            )
        lines = head.split("\n", _HEAD_LINES)[:_HEAD_LINES]
        if max(line.count(sign) for line in lines for sign in ",;\t|") > MAX_COLUMNS:
            raise GazestreamError(f"{path} has over {MAX_COLUMNS} columns. Export fewer.")
        dialect = Dialect("\t", names) if names else sniff([line.rstrip("\r") for line in lines])
        self._dialect, self._decimal = dialect, decimal
        header = _with_row_names(dialect) or [""] * dialect.width
        units = dialect.units + [""] * len(header)
        super().__init__(path, [column(n, name, units[n]) for n, name in enumerate(header)])
        self.title, self.has_header = "\n".join(dialect.title), bool(dialect.header)
        self._quoted = quotes.are_used(data, dialect.separator)
        if self._quoted and quotes.are_left_open(data, dialect.separator):
            self._data = data = data[: data.rfind(b"\n") + 1]
            self.warnings.append(_CUT_SHORT)
        if foreign:
            self.warnings.append(
                "Its text is neither Unicode nor Western European, so names may be garbled. Save "
                "it as UTF-8."
            )
        if dialect.separator == SPACES:
            self._data = _single_spaced(data)

    def read(self, numbers: Roles, texts: Roles | None = None) -> pl.DataFrame:
        numeric, textual = present(numbers), present(texts)
        as_text = {each.index for each in textual.values()}
        # Polars would read the 1.234 of a file with decimal commas as a fraction.
        sign = self._sign_in_head() or ("," if self._dialect.separator == ";" else ".")
        direct = {each.index for each in numeric.values()} - as_text if sign == "." else set()
        wanted = [*numeric.values(), *textual.values()]
        try:
            raw = self._parse(wanted, direct)
        except _UNPARSED:
            raw = self._parse_slowly(wanted)
        raw = self._whole_rows(raw, numeric)
        frame = pl.DataFrame(
            {LINE: raw[LINE]}
            | {role: self._numbers(raw, each) for role, each in numeric.items()}
            | {role: self._text(raw[str(each.index)]) for role, each in textual.items()}
        )
        return self._without_totals(frame)

    def _parse(self, wanted: list[Column], floats: set[int]) -> pl.DataFrame:
        """The wanted columns, and one beyond the last to show rows that are too long."""
        width = len(self.columns)
        schema = {str(n): pl.Float64 if n in floats else pl.String for n in range(width)}
        # As text, an empty column takes 16 bytes a row. If it is not empty, the slow way follows.
        beyond = pl.Boolean if floats and not self._ends_in_text() else pl.String
        return (
            pl.scan_csv(
                self._data,
                has_header=False,
                separator=self._dialect.separator,
                quote_char='"' if self._quoted else None,
                skip_lines=self._dialect.skip,
                schema={**schema, str(width): beyond},
                null_values={str(n): "NA" for n in floats} or None,
                truncate_ragged_lines=True,
                missing_columns="insert",
                extra_columns="ignore",
                raise_if_empty=False,
            )
            .select(map(str, sorted({width, *(each.index for each in wanted)})))
            .with_columns(pl.col(pl.Float64).fill_null(float("nan")))
            .collect()
            .rechunk()  # so that numpy can look at a column without a copy
            .with_row_index(LINE, self._dialect.skip + 1)
        )

    def _parse_slowly(self, wanted: list[Column]) -> pl.DataFrame:
        with suppress(*_UNPARSED):
            return self._parse(wanted, set())
        if mended := quotes.mended(self.path, self._data, self._dialect):
            self._data = mended
        else:
            self._quoted = False
        try:
            return self._parse(wanted, set())
        except _UNPARSED as error:
            problem = str(error).split("\n")[0]
            raise GazestreamError(
                f"{self.path} is not a table ({problem:.100}). Save it again as CSV."
            ) from None

    def _whole_rows(self, raw: pl.DataFrame, numeric: dict[str, Column]) -> pl.DataFrame:
        """Without remarks, repeats of the header and a last line that was cut short."""
        for each in list(numeric.values())[:1]:
            if (first := raw[str(each.index)]).dtype == pl.String:
                remark = first.str.contains("^#(?: |$)") | (first.str.strip_chars() == each.name)
                raw = raw.filter(~remark.fill_null(False))
        beyond = raw[str(len(self.columns))]
        if beyond.null_count() < len(raw) and not self._ends_in_text():
            long = raw.filter(beyond.cast(pl.String).str.strip_chars() != "")
            if len(long):
                raise GazestreamError(
                    f"{self.path}, line {long[LINE][0]}: the row has more cells than the table has "
                    f"columns ({len(self.columns)}). If its numbers have decimal commas, save it "
                    "with semicolons or tabs between the cells."
                )
        last = self._data[self._data.rfind(b"\n") + 1 :].strip(b" ")
        usual = min(map(len, self._dialect.rows[:-1]), default=0)
        if last and last.count(self._dialect.separator.encode()) + 1 < usual:
            self.warnings.append(_CUT_SHORT)
            return raw.head(-1)
        return raw

    def _without_totals(self, frame: pl.DataFrame) -> pl.DataFrame:
        """A last row that is called a total, and is one."""
        last = self._data[-100_000:].rstrip().rpartition(b"\n")[2]
        if len(frame) < 4 or not _TOTAL.match(last):
            return frame
        numbers = frame.select(pl.col(pl.Float64)).fill_nan(0)
        if not numbers.width:
            return frame
        rows = numbers.with_row_index(LINE).filter(pl.any_horizontal(pl.col(pl.Float64) != 0))
        for values in rows.drop(LINE) if len(rows) > 3 else ():
            if values[-1] and math.isclose(values[-1], values[:-1].sum(), rel_tol=1e-3):
                self.notes.append("The row of totals is left out.")
                return frame.head(rows[LINE][-1])
        return frame

    def _text(self, text: pl.Series) -> pl.Series:
        """Tidied, and without the apostrophe that keeps a spreadsheet from running it."""
        # Names repeat down a column, so each run of one name is tidied once.
        runs = text.rle().struct.field("value")
        runs = runs.str.normalize("NFC").str.replace_many({"\0": "", "\xa0": " "}).str.strip_chars()
        runs = runs.str.replace(f"^'({FORMULA})", "$1").replace("", None)
        return runs.gather(text.rle_id())

    def _ends_in_text(self) -> bool:
        """A last column of messages may hold separators without harm to the others."""
        last = len(self.columns) - 1
        found = [row[last] for row in self._dialect.rows if len(row) > last and row[last]]
        return self.columns[last].name != "" and not any(map(is_number, found))

    def _numbers(self, raw: pl.DataFrame, each: Column) -> pl.Series:
        text = raw[str(each.index)]
        if text.dtype != pl.String:
            return text
        is_clock = cells.is_clock(text)
        values = cells.as_numbers(text, "." if is_clock else self._sign(text, each))
        units = ["s"] if is_clock else cells.unit_in_cells(text.head(1000))
        if len(units) > 1:
            raise GazestreamError(
                f'{self.path}: the column "{each.name}" mixes {" and ".join(units)}. Use one unit.'
            )
        if units:
            self.cell_units[each] = units[0]
        if count := values.null_count():
            row = values.is_null().arg_true()[0]
            name = each.name or each.index
            where = f'line {raw[LINE][row]}: "{text[row]:.40}" in the column "{name}"'
            if count > max(1, _UNREADABLE_SHARE * len(text)) or count == len(text):
                raise GazestreamError(
                    f"{self.path}, {where} is not a number, like {count} of its {len(text)} cells. "
                    "Correct them, or name another column under [source]."
                )
            others = f", nor are {count - 1} more" if count > 1 else ""
            self.warnings.append(f"On {where} is not a number{others}. Read as missing.")
        return values.fill_null(float("nan"))

    def _sign_in_head(self) -> str | None:
        if self._decimal:
            return self._decimal
        numbers = [cell for row in self._dialect.rows for cell in row if is_number(cell)]
        signs = cells.decimal_signs(pl.Series(numbers, dtype=pl.String))
        return signs.pop() if len(signs) == 1 else None

    def _sign(self, text: pl.Series, each: Column) -> str:
        """The decimal sign that the config, the column or else the rest of the table shows."""
        if self._decimal:
            return self._decimal
        commas = text.str.contains(r"\d,\d")
        own = cells.decimal_signs(text if commas.any() else text.head(1000))
        sign = max(own, key=lambda sign: sign == ",") if own else self._sign_in_head()
        if sign:
            return sign
        # With semicolons the comma is the usual decimal sign, and so the point is the doubtful one.
        usual, doubtful = (
            (",", r"\d\.\d{3}$") if self._dialect.separator == ";" else (".", r"\d,\d{3}$")
        )
        unclear = text.filter(text.str.contains(doubtful))
        if unclear.is_empty():
            return usual if commas.any() else "."
        raise GazestreamError(
            f'{self.path}: "{unclear[0]:.40}" in the column "{each.name}" may have decimals or a '
            'thousands separator. Save it without those, or set source.decimal = "." or ",".'
        )


def _with_row_names(dialect: Dialect) -> list[str]:
    """R writes each row's number first, and gives that column no place in the header."""
    rows, header = dialect.rows[:-1], dialect.header
    numbered = all(
        len(row) == len(header) + 1 and row[0] == str(n) for n, row in enumerate(rows, 1)
    )
    return ["", *header] if header and len(rows) > 1 and numbered and rows[0][-1] else header


def _single_spaced(data: bytes) -> bytes:
    text = pl.Series([data.decode()]).str.replace_all(r"[ \t]+", " ")
    return str(text.str.replace_all(r"(?m)^ | \r?$", "")[0]).encode()
