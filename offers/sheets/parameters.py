"""The parameter file: one figure in each row."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import NamedTuple

from msoc_review.tables.columns import Column, parse_text, parse_yes_or_no
from msoc_review.tables.files import Source
from msoc_review.tables.problems import Problem
from msoc_review.tables.reader import Row, scan_table
from msoc_review.tables.spelling import Choice, spelling_key
from msoc_review.tables.values import BadValue, DecimalMark, parse_fraction, parse_number, quoted
from msoc_review.tables.writing import Value, csv_bytes
from offers.rules import Figure, ParameterSet, units
from offers.rules.demand import Demand
from offers.rules.ldas import RTO
from offers.rules.parameters import ADDED_LDA, CATALOGUE
from offers.sheets.spellings import (
    lda_or_zone_parser,
    lda_parser,
    parse_added_lda_name,
    parse_delivery_year,
    parse_outline,
    parse_technology,
)

NO_DEFAULT = "none"
UNSTATED_SOURCE = "Parameter file, no source given"


class _Written(NamedTuple):
    """A value that cannot be read until its row's parameter is known."""

    text: str
    decimal_mark: DecimalMark


class SheetFigures(NamedTuple):
    figures: list[Figure]
    warnings: list[Problem]


_parse_parameter = Choice("a parameter", {name: (each.label,) for name, each in CATALOGUE.items()})
COLUMNS = (
    Column("delivery_year", parse_delivery_year, ("DY",), required=True),
    Column("parameter", _parse_parameter, required=True),
    Column("applies_to", default=""),
    Column("value", _Written, required=True, unit="the parameter's own unit"),
    Column("source", partial(parse_text, max_length=500), default=UNSTATED_SOURCE),
    Column("confirmed", parse_yes_or_no, default=True),
    Column("provisional", parse_yes_or_no, default=False),
)


def read_figures(source: Source, parameters: ParameterSet) -> SheetFigures:
    """Raises `BadTable` with every error. Its LDAs are those of `parameters`, and any that it adds."""
    table = scan_table(source, COLUMNS)
    added = _added_ldas(table.rows, parameters, table.errors)
    parameters = parameters.overridden_by(added.values())
    zones = {name: zone.also_written for name, zone in parameters.zones.items()}
    places = {
        "lda": lda_parser(parameters),
        "area": Choice("the RTO or a zone", {"RTO": (), **zones}),
    }
    seen: dict[tuple[object, ...], tuple[int, Figure]] = {}
    for row in table.rows:
        if figure := added.get(row.number) or _figure(row, places, table.errors):
            key = figure.key[1:] if figure.parameter == ADDED_LDA else figure.key
            first_row, first = seen.setdefault(key, (row.number, figure))
            if figure != first:
                message = f"Row {first_row} gives the same figure differently. Keep one of the two."
                table.errors.append(Problem(message, row.number, "value"))
            elif figure.parameter != ADDED_LDA and parameters.begins_after(
                figure.delivery_year, figure.applies_to
            ):
                first_year = parameters.added_ldas[figure.applies_to].delivery_year
                message = f"{figure.applies_to} is an LDA only from {first_year}."
                table.errors.append(Problem(message, row.number, "delivery_year"))
    table.raise_errors()
    return SheetFigures([figure for _, figure in seen.values()], table.warnings)


def write_figures(figures: Iterable[Figure]) -> bytes:
    return csv_bytes([column.name for column in COLUMNS], map(cells, figures))


def value_cell(figure: Figure) -> Value:
    return NO_DEFAULT if figure.value is None else figure.value


def cells(figure: Figure) -> list[Value]:
    value = value_cell(figure)
    flags = ("yes" if flag else "no" for flag in (figure.confirmed, figure.provisional))
    return [str(figure.delivery_year), figure.parameter, figure.applies_to, value, figure.source, *flags]


def _added_ldas(rows: list[Row], parameters: ParameterSet, errors: list[Problem]) -> dict[int, Figure]:
    """By row number. They are read first, since any other row may name one."""
    named: dict[int, Figure] = {}
    outlines: dict[int, str] = {}
    for number, values in rows:
        if values.get("parameter") == ADDED_LDA and len(values) == len(COLUMNS):
            try:
                name = parse_added_lda_name(values["applies_to"], parameters.overridden_by(named.values()))
            except BadValue as error:
                errors.append(Problem(str(error), number, "applies_to"))
            else:
                named[number] = replace(Figure(**values), applies_to=name, value=RTO)  # Until it is read.
                outlines[number] = values["value"].text
    places, read = lda_or_zone_parser(parameters.overridden_by(named.values())), {}
    for number, figure in named.items():
        try:
            read[number] = replace(
                figure, value=parse_outline(figure.applies_to, outlines[number], places).outline
            )
        except BadValue as error:
            errors.append(Problem(str(error), number, "value"))
    misfits = parameters.overridden_by((named | read).values()).nesting.misfits
    errors += [
        Problem(misfits[figure.applies_to], number, "value")
        for number, figure in read.items()
        if figure.applies_to in misfits
    ]
    return named | read


def _figure(row: Row, places: dict[str, Choice[str]], errors: list[Problem]) -> Figure | None:
    values = dict(row.values)
    if values.get("parameter") in (None, ADDED_LDA):
        return None
    for name, read in (("applies_to", partial(_applies_to, places)), ("value", _value)):
        try:
            if name in values:
                values[name] = read(values["parameter"], values.pop(name))
        except BadValue as error:
            errors.append(Problem(str(error), row.number, name))
    return Figure(**values) if len(values) == len(COLUMNS) else None


def _applies_to(places: dict[str, Choice[str]], parameter: str, text: str) -> str:
    varies_by = CATALOGUE[parameter].varies_by
    if varies_by is None:
        if text:
            raise BadValue(f"{parameter} holds for the whole year, so leave out {quoted(text)}.")
        return ""
    if not text:
        raise BadValue(f"Name the {'LDA' if varies_by == 'lda' else varies_by} that this {parameter} is for.")
    if varies_by == "recovery_years":
        return Choice("a number of years from 1 to 30", {str(years): () for years in range(1, 31)})(text)
    return places[varies_by](text) if varies_by in places else parse_technology(text).value


def _value(parameter: str, written: _Written) -> Decimal | str | None:
    return parse_value(parameter, *written)


def parse_value(parameter: str, text: str, mark: DecimalMark = ".") -> Decimal | str | None:
    definition = CATALOGUE[parameter]
    if set(definition.words) == {"yes", "no"}:
        return "yes" if parse_yes_or_no(text) else "no"
    if definition.unit == units.CURVE:
        try:
            return str(Demand.parse(text))
        except ValueError as error:
            raise BadValue(str(error)) from None
    if definition.words:
        return Choice(f"a value of {parameter}", dict.fromkeys(definition.words, ()))(text)
    if definition.may_be_none and spelling_key(text) == NO_DEFAULT:
        return None
    parse = parse_fraction if definition.unit == units.RATIO else parse_number
    value = parse(text, minimum=definition.minimum, maximum=definition.maximum, decimal_mark=mark)
    if definition.unit in (units.DAYS, units.YEARS) and value % 1:
        raise BadValue(f"{quoted(text)} is not a whole number of {definition.unit}.")
    return value
