"""An OpenDocument spreadsheet's styles: its hidden sheets, and its number formats as Excel's codes."""

from math import log10
from xml.etree.ElementTree import Element

OFFICE, TABLE, TEXT, _STYLE, _NUMBER = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle")
)
_FOR_NUMBERS = {f"{_NUMBER}{kind}-style" for kind in ("number", "percentage", "currency", "text")}
_MOST_ANCESTORS = 20
_MOST_DIGITS = 40


class Styles:
    def __init__(self) -> None:
        self._cells: dict[str, Element] = {}
        self._numbers: dict[str, Element] = {}
        self._hidden: set[str] = set()
        self._codes: dict[str, str] = {}

    def add(self, styles: Element) -> None:
        for style in styles:
            name = style.get(f"{_STYLE}name", "")
            if style.tag in _FOR_NUMBERS:
                self._numbers[name] = style
            elif style.get(f"{_STYLE}family") == "table-cell":
                self._cells[name] = style
            elif any(each.get(f"{TABLE}display") == "false" for each in style):
                self._hidden.add(name)

    def hides(self, table_style: str) -> bool:
        return table_style in self._hidden

    def code(self, cell_style: str) -> str:
        if cell_style not in self._codes:
            self._codes[cell_style] = self._code(cell_style or "Default")
        return self._codes[cell_style]

    def _code(self, name: str) -> str:
        for _ in range(_MOST_ANCESTORS):
            if (style := self._cells.get(name)) is None:
                break
            if (number := self._numbers.get(style.get(f"{_STYLE}data-style-name", ""))) is not None:
                return ";".join([*map(self._conditional, number.iterfind(f"{_STYLE}map")), _section(number)])
            name = style.get(f"{_STYLE}parent-style-name", "")
        return ""

    def _conditional(self, rule: Element) -> str:
        condition = rule.get(f"{_STYLE}condition", "").removeprefix("value()").replace("!=", "<>")
        number = self._numbers.get(rule.get(f"{_STYLE}apply-style-name", ""))
        return f"[{condition}]{'General' if number is None else _section(number)}"


def _quoted(text: str) -> str:
    return '"' + text.replace('"', "") + '"'


def _section(style: Element) -> str:
    code = ""
    for part in style:
        kind = part.tag.removeprefix(_NUMBER)
        if kind in ("text", "currency-symbol"):
            text = _quoted(part.text or "")
            code += text.replace("%", '"%"', 1) if style.tag == f"{_NUMBER}percentage-style" else text
        elif kind in ("number", "scientific-number", "fraction"):
            code += _digits(part)
        elif kind == "text-content":
            code += "@"
    return code


def _digits(number: Element) -> str:
    whole = "0" * min(int(number.get(f"{_NUMBER}min-integer-digits", 1)), _MOST_DIGITS) or "#"
    if number.get(f"{_NUMBER}grouping") == "true":
        whole = f"#,{whole}"
    inside = "".join(f"{_quoted(each.text or '')}#" for each in number.iterfind(f"{_NUMBER}embedded-text"))
    decimals = ".0" if number.get(f"{_NUMBER}decimal-places", "0") != "0" else ""
    factor = float(number.get(f"{_NUMBER}display-factor", 1))
    thousands = log10(factor) / 3
    # No code divides by any other factor, and no word makes up for three commas.
    return whole + inside + decimals + "," * (int(thousands) if thousands in (0, 1, 2) else 3)
