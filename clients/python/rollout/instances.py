"""From data frames, or lists of dicts, to instances. Columns are named like the instance's keys."""
import warnings
from collections.abc import Mapping
from typing import Any

from .connection import Json

Table = Any
Columns = dict[str, str]

PLACE = {"lon", "lat", "x", "y"}
TERMS = {"cost", "opex", "built", "committed", "earliest"}
NODE_KEYS = {"id", "name"} | PLACE
DEMAND_KEYS = NODE_KEYS | {"year", "weight", "penalty", "required", "revenue", "load", "redundancy", "fibres", "region", "area", "connection_cost"}
SITE_KEYS = NODE_KEYS | TERMS | {"radius", "capacity", "requires", "location", "removal"}
LINK_KEYS = {"id", "from", "to", "length"} | TERMS
TEXTS = {"region", "area", "id", "name", "from", "to", "requires", "location"}
AMOUNTS = ("weight", "revenue", "penalty", "load", "fibres")
FLAGS = {"built", "required"}
ALIASES = {"longitude": "lon", "latitude": "lat", "population": "weight", "level": "year"}


def _records(table: Table) -> list[Json]:
    if not hasattr(table, "to_dict"):
        return [dict(row) for row in table]
    if hasattr(type(table), "crs"):
        if not set(table.geom_type) <= {"Point"}:
            raise ValueError("the geometry must be points; for areas, take frame.set_geometry(frame.centroid)")
        points = table.geometry.to_crs(4326) if table.crs else table.geometry
        axes = ("lon", "lat") if table.crs else ("x", "y")
        table = table.drop(columns=[table.geometry.name, *(name for name in table.columns if str(name).lower() in PLACE)]).assign(**dict(zip(axes, (points.x, points.y))))
    if levels := [name for name in table.index.names if name and name not in table.columns]:
        table = table.reset_index(levels)
    records: list[Json] = table.astype(object).where(table.notna(), None).to_dict("records")
    return records


def is_given(value: Any) -> bool:
    """pandas.NA is not even equal to itself, and has no truth."""
    return type(value).__name__ not in ("NoneType", "NAType", "NaTType") and value == value and not (isinstance(value, str) and not value)


def _kept(table: Table) -> Table:
    """An iterator can be read only once."""
    return table if table is None or hasattr(table, "to_dict") else list(table)


def _value(key: str, value: Any, place: str) -> Any:
    value = value.item() if hasattr(value, "item") else value
    if key in TEXTS:  # a column with gaps holds its whole numbers as floats
        return str(int(value) if isinstance(value, float) and value.is_integer() else value)
    if key in FLAGS:
        if value not in (0, 1):
            raise ValueError(f"{place}: {key} is {value!r}, not True or False")
        return bool(value)
    try:
        number = float(value)
    except (TypeError, ValueError):
        raise ValueError(f"{place}: {key} is {value!r}, not a number") from None
    return int(number) if number.is_integer() and abs(number) < 2**53 else number


def items_of(table: Table, what: str, keys: set[str], columns: Mapping[str, str]) -> list[Json]:
    records = _records(table)
    headers = list(dict.fromkeys(header for record in records for header in record))
    source = {ALIASES[name]: header for header in headers if (name := str(header).lower()) in ALIASES}
    source |= {str(header).lower(): header for header in headers}
    source |= {key: header for key, header in columns.items() if header in headers}
    source = {key: header for key, header in source.items() if key in keys}
    if unused := [str(header) for header in headers if header not in source.values()]:
        warnings.warn(f"{what}: not used: {', '.join(unused)}. Name a column's key with columns={{KEY: COLUMN}}", stacklevel=3)
    if "id" not in source and "name" in source:
        source["id"] = source["name"]
    items = [{key: _value(key, value, f"{what}, row {row}") for key, header in source.items()
              if is_given(value := record.get(header))} for row, record in enumerate(records)]
    for row, item in enumerate(items):
        for key in ("id", "year") if item.get("built") else ("id", "year", "cost"):
            if key in source and key not in item:
                raise ValueError(f"{what}, row {row}: it has no {key}")
        if "id" not in item and PLACE & item.keys():
            item["id"] = ",".join(str(item[key]) for key in ("lon", "lat", "x", "y") if key in item)
    return items


def forecast_of(demand: Table, columns: Mapping[str, str], needs_years: bool = False) -> Json:
    by_year: dict[int, list[Json]] = {}
    first: dict[str, Json] = {}
    for item in items_of(demand, "demand", DEMAND_KEYS, columns):
        if needs_years and "year" not in item:
            raise ValueError("demand: it needs a year column")
        by_year.setdefault(item.pop("year", 1), []).append(item)
        if any(first.setdefault(item.get("id", ""), item).get(key) != item.get(key) for key in AMOUNTS) and "id" in item:
            warnings.warn(f"demand: {item['id']!r} comes again with other amounts, but keeps those of its first year; "
                          "give what a later year adds an id of its own", stacklevel=3)
    if not by_year:
        raise ValueError("demand: it has no rows")
    return {"levels": [{"level": year, "demand": by_year[year]} for year in sorted(by_year)]}


def _instance(problem: str, network: Json, forecast: Json, more: Json) -> Json:
    """A level's key has one value for all years, or a dict by year, which may also add years."""
    levels = {level["level"]: level for level in forecast["levels"]}
    settings = {key: more.pop(key) for key in ("spend", "budget", "coverage", "growth", "max_sites", "max_metres", "region_coverage") if key in more}
    network = {**network, **{key: more.pop(key) for key in ("max_route", "tiers") if key in more}}
    if any(isinstance(region, str) for region in settings.get("region_coverage", ())):
        settings["region_coverage"] = dict.fromkeys(levels, settings["region_coverage"])
    for year in {year for value in settings.values() if isinstance(value, Mapping) for year in value}:
        levels.setdefault(year, {"level": year, "demand": []})
    for key, value in settings.items():
        for year, amount in value.items() if isinstance(value, Mapping) else ((year, value) for year in levels):
            levels[year][key] = amount
    network = {key: value for key, value in network.items() if value is not None}
    return {"problem": problem, "network": network, "levels": [levels[year] for year in sorted(levels)], **more}


def _check_columns(columns: Columns, *tables: Table) -> None:
    headers = {header for table in tables if table is not None
               for header in ([*table.columns, *table.index.names] if hasattr(table, "columns") else {key for row in table for key in row})}
    for key, header in columns.items():
        if key not in DEMAND_KEYS | SITE_KEYS | LINK_KEYS or header not in headers:
            raise ValueError(f"columns: there is no {f'key {key!r}' if header in headers else f'column {header!r}'}")


def towers(demand: Table, radius: float | None = None, sites: Table = None, *, columns: Columns | None = None, **more: Any) -> Json:
    """The radius is in metres, or in the units of x and y. `more` has the keys of an instance and of its levels."""
    columns, demand, sites = columns or {}, _kept(demand), _kept(sites)
    _check_columns(columns, demand, sites)
    if sites is not None and len(sites) == 0:
        raise ValueError("sites: it has no rows; leave it out to have a site at every point")
    forecast = forecast_of(demand, columns)
    network = {"metric": "geo" if "lon" in forecast["levels"][0]["demand"][0] else "plane", "radius": radius,
               "sites": None if sites is None else items_of(sites, "sites", SITE_KEYS, columns)}
    return _instance("r-domination", network, forecast, more)


def fibre(demand: Table, links: Table, nodes: Table = None, *, root: str | int | None = None, columns: Columns | None = None, **more: Any) -> Json:
    """Links have from, to and cost. The root's default is the first demand item. `more` is as for towers(), with max_route and tiers."""
    columns, demand, links, nodes = columns or {}, _kept(demand), _kept(links), _kept(nodes)
    _check_columns(columns, demand, links, nodes)
    network = {"root": None if root is None else _value("id", root, "root"), "links": items_of(links, "links", LINK_KEYS, columns),
               "nodes": None if nodes is None else items_of(nodes, "nodes", NODE_KEYS, columns)}
    return _instance("steiner", network, forecast_of(demand, columns), more)
