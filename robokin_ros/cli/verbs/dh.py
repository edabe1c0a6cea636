"""`robokin dh`: the DH table of any chain, its drawing, and whether another is the same arm."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np

from robokin_ros.cli import parsing
from robokin_ros.cli.options import (
    AsJson,
    ChainOptions,
    PlotFile,
    at_most_one,
    text_option,
    with_shared_options,
)
from robokin_ros.cli.output import DECIMALS, print_fields, print_json, print_table
from robokin_ros.cli.placeholders import both_chains, with_placeholders
from robokin_ros.errors import InputError
from robokin_ros.wording import list_names

if TYPE_CHECKING:
    from robokin_ros.analysis.comparison.verdict import Comparison
    from robokin_ros.analysis.symbolic.table import Table
    from robokin_ros.chain import Chain
    from robokin_ros.model.dh.table import DHTable

Convention = Annotated[
    str,
    text_option(
        "--convention",
        "NAME",
        "The DH convention: standard or modified. Default: that of the file, or standard.",
    ),
]
YamlFile = Annotated[
    str,
    text_option("--output", "FILE", "Also write the table as a YAML file, which loads as a robot."),
]
Other = Annotated[
    str, text_option("--compare", "OTHER", "Say whether another description is the same arm.")
]
DrawnJoints = Annotated[
    str,
    text_option(
        "--joints",
        "VECTOR",
        "The configuration that --plot draws. Default: one in which the frames stand apart.",
    ),
]

_IS_MODIFIED = {"": None, "standard": False, "modified": True}
_DISTANT_OFFSET = 10  # In arm sizes. Only nearly parallel axes put a common normal so far away.
_DIFFERENT = 1  # The exit status, as of diff.


@with_shared_options
def command(
    options: ChainOptions,
    convention: Convention = "",
    output: YamlFile = "",
    compare: Other = "",
    plot: PlotFile = "",
    joints: DrawnJoints = "",
    as_json: AsJson = False,
) -> int:
    """Derive the DH table of a chain, with the base and tool transforms left over.

    With --plot, draw its frames. With --compare, check another description against it.
    """
    from robokin_ros.analysis.dh import dh_table
    from robokin_ros.model.dh.to_yaml import write_dh_yaml

    if convention.lower() not in _IS_MODIFIED:
        raise InputError(f"--convention is {convention!r}, but must be standard or modified")
    if output and not output.lower().endswith((".yaml", ".yml")):
        raise InputError(f"--output is {output!r}, but must end in .yaml")
    if joints and not plot:
        raise InputError("--joints is the configuration that is drawn, so it needs --plot FILE")
    for flag, value in (("--convention", convention), ("--output", output), ("--plot", plot)):
        at_most_one({"--compare": compare, flag: value})
    if compare:
        return _compare(options, compare, as_json)

    options, unset = (options, {}) if output else with_placeholders(options)
    chain, modified = options.chain, _IS_MODIFIED[convention.lower()]
    table = dh_table(chain, modified)
    formulas = _formulas(chain, table, unset) if unset else None
    if plot:
        from robokin_ros.view.plots import plot_dh

        q = parsing.joints(joints, chain) if joints else None
        plot_dh(chain, plot, joints=q, modified=modified, unset=tuple(unset))
    if output:
        options.save(write_dh_yaml(table), output)
    if as_json:
        print_json(_as_json(table, formulas))
    else:
        _print_table(chain, table, formulas)
    return 0


def _formulas(chain: "Chain", table: "DHTable", unset: Mapping[str, float]) -> "Table":
    """Return the table in symbols, so that no placeholder shows."""
    from robokin_ros.analysis.dh_formulas import table_formulas

    formulas = table_formulas(chain, table)
    # A symbol that a whole written table does not show stands in a limit or in a joint's factor.
    is_whole = bool(table.end_formulas) and not chain.robot.dh_frames
    needed = [name for name in unset if name not in map(str, formulas.dimensions)]
    if needed and (formulas.lost_symbols or is_whole):
        raise InputError(
            f"this table cannot keep {list_names(needed)} in symbols; give each a value, as in "
            f"{needed[0]}:=0.5"
        )
    return formulas


def _texts(cells: Iterable[Any]) -> list[str]:
    """Write formulas as a DH file has them."""
    from sympy import sstr

    return [sstr(cell, full_prec=False) for cell in cells]


def _as_json(table: "DHTable", formulas: "Table | None") -> dict[str, Any]:
    """A value that depends on symbols is text that SymPy reads."""
    keys = ("joint", "kind", "alpha", "a", "d", "theta", "factor")
    rows = [{key: getattr(row, key) for key in keys} for row in table.rows]
    ends: dict[str, Any] = {"base": table.base, "tool": table.tool}
    if formulas:
        from robokin_ros.analysis.dh_formulas import at_zero, matrix_of
        from robokin_ros.analysis.symbolic.notation import as_source

        for row, cells in zip(rows, formulas.rows, strict=True):
            pairs = zip(cells._fields, map(at_zero, cells), strict=True)
            row |= {key: as_source(cell) for key, cell in pairs if cell.free_symbols}
        for name, end in (("base", formulas.base), ("tool", formulas.tool)):
            if any(cell.free_symbols for cell in end):
                ends[name] = [list(map(as_source, line)) for line in matrix_of(end).tolist()]
    return {"convention": "modified" if table.modified else "standard", "rows": rows, **ends}


def _print_table(chain: "Chain", table: "DHTable", formulas: "Table | None") -> None:
    from robokin_ros.analysis.symbolic.numbering import numbered_joints
    from robokin_ros.model.dh.to_yaml import row_texts

    if formulas:
        cells = [_texts(row) for row in formulas.rows]
        ends = [_pose(_texts(end[:3]), _texts(end[3:])) for end in (formulas.base, formulas.tool)]
    else:
        numbered = replace(table, joint_names=numbered_joints(chain))
        cells = [list(row_texts(numbered, row, DECIMALS).values()) for row in table.rows]
        ends = [_transform(table.base), _transform(table.tool)]
    lines = ([row.joint or "-", *texts] for row, texts in zip(table.rows, cells, strict=True))
    print_table(lines, ("joint", "alpha", "a", "d", "theta"))
    print()
    convention = "modified" if table.modified else "standard"
    fields = {"convention": convention, "base": ends[0], "tool": ends[1]}
    if any(abs(row.d) > _DISTANT_OFFSET * chain.kinematics.size for row in table.rows):
        fields["note"] = "two axes are nearly parallel, so their common normal lies far away"
    print_fields(fields)


def _pose(xyz: list[str], rpy: list[str]) -> str:
    return f"xyz {', '.join(xyz)}  rpy {', '.join(rpy)}"


def _transform(transform: Any) -> str:
    from robokin_ros.model.dh.to_yaml import pose_texts

    return _pose(**pose_texts(transform, DECIMALS))


def _compare(options: ChainOptions, source: str, as_json: bool) -> int:
    from robokin_ros.analysis.comparison.verdict import compare_chains

    chains, unset = both_chains(options, source)
    result = compare_chains(*chains)
    if as_json:
        print_json({**vars(result), "placeholders": unset})
    else:
        print(result.message)
        fields = _relation_fields(result, chains[0]) if result.same else {}
        if unset:
            values = ", ".join(f"{name} = {value:g}" for name, value in unset.items())
            fields["note"] = f"symbols without a value were compared at {values}"
        if fields:
            print()
            print_fields(fields)
    return 0 if result.same else _DIFFERENT


def _relation_fields(result: "Comparison", chain: "Chain") -> dict[str, str]:
    """Return the other's joint values and frames in terms of the robot's, where they differ."""
    from robokin_ros.model.dh.to_yaml import linear_text

    assert result.signs is not None and result.offsets is not None
    fields = {}
    if (result.signs < 0).any() or result.offsets.any():
        terms = zip(result.signs, result.offsets, chain.kinematics.angular, strict=True)
        texts = (linear_text(f"q{i}", *term, DECIMALS) for i, term in enumerate(terms, 1))
        fields["its joints"] = ", ".join(texts)
    for name, transform in (("its base", result.base), ("its tool", result.tool)):
        if transform is not None and not np.array_equal(transform, np.eye(4)):
            fields[name] = _transform(transform)
    if round(max(result.distance or 0, result.angle or 0), DECIMALS):
        fields["rounding"] = f"they agree within {result.distance:.2g} m and {result.angle:.2g} rad"
    return fields
