"""`robokin workspace`: where the tip can go."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from robokin_ros.cli import parsing
from robokin_ros.cli.options import AsJson, ChainOptions, PlotFile, text_option, with_shared_options
from robokin_ros.cli.output import format_vector, print_json, print_table, progress_bar
from robokin_ros.errors import InputError
from robokin_ros.parsing.quantities import LENGTH

if TYPE_CHECKING:
    from robokin_ros.analysis.workspace import PointQuery, Region, Shape
    from robokin_ros.chain import Chain

Point = Annotated[
    str,
    text_option("--point", "VECTOR", "Say whether this point lies in each workspace, and why not."),
]
MeshFile = Annotated[str, text_option("--mesh", "FILE", "Write the workspaces into an OBJ file.")]

_DECIMALS = 4
_SUMMARY_KEYS = ("dimension", "description", "bounds", "plane", "radii")
_GEOMETRY_KEYS = ("outlines", "holes", "curves", "points", "section")


@with_shared_options
def command(
    options: ChainOptions,
    point: Point = "",
    plot: PlotFile = "",
    mesh: MeshFile = "",
    as_json: AsJson = False,
) -> None:
    """Measure where the tip can go: in some orientation (primary), and in every one (secondary)."""
    from robokin_ros.analysis.workspace import query_point
    from robokin_ros.analysis.workspace.wavefront import as_wavefront

    if plot:
        from robokin_ros.view.plots import check_plot_file, plot_workspace

        check_plot_file(plot)
    if mesh and Path(mesh).suffix.lower() != ".obj":
        raise InputError(f"mesh file {mesh!r} must end in .obj")
    chain = options.chain
    query = query_point(chain, parsing.vector(point, "--point", kinds=LENGTH)) if point else None
    regions = _measure(chain)
    if plot:
        plot_workspace(chain, regions["primary"], regions["secondary"], query, plot)
    if mesh:
        Path(mesh).write_text(as_wavefront(regions), encoding="ascii")
    if as_json:
        print_json(_as_json(regions, query))
    else:
        print_table(_rows(regions, query))


def _measure(chain: "Chain") -> dict[str, "Region"]:
    from robokin_ros.analysis.workspace import primary_workspace, secondary_workspace

    regions = {}
    bar = progress_bar(transient=True)

    def show(done: float) -> None:
        bar.update(bar.task_ids[-1], completed=done)

    with bar:
        for name, find in (("primary", primary_workspace), ("secondary", secondary_workspace)):
            bar.add_task(f"{name} workspace", total=1)
            regions[name] = find(chain, progress=show)
            show(1)
    return regions


def _rows(regions: dict[str, "Region"], query: "PointQuery | None") -> Iterator[tuple[str, str]]:
    from robokin_ros.analysis.workspace import descriptions

    primary, secondary = (
        [descriptions.summary(region), *descriptions.details(region)] for region in regions.values()
    )
    yield from _headed("primary", primary)
    yield from _headed("secondary", secondary[:1] if secondary == primary else secondary)
    yield from _headed("solutions", descriptions.of_solutions(regions["primary"]))
    if (singularities := regions["primary"].singularities) is not None:
        first, *rest = descriptions.of_singularities(singularities)
        yield from _headed("singular", [f"for position, {first}", *rest])
    if query:
        yield "point", f"{format_vector(query.point, _DECIMALS)}: {query.verdict}"
        yield "", query.message
        if query.solutions is not None:
            yield "", f"solutions for this position, within the limits: {len(query.solutions)}"
        rows = [query.joints] if query.solutions is None or not query.primary else query.solutions
        name = "joints" if query.primary else "closest"
        yield from _headed(name, map(format_vector, rows))


def _headed(name: str, lines: Iterable[str]) -> Iterator[tuple[str, str]]:
    return (("" if index else name, line) for index, line in enumerate(lines))


def _as_json(regions: dict[str, "Region"], query: "PointQuery | None") -> dict[str, Any]:
    keys: dict[str, Any] = {f"{name}_measure": region.measure for name, region in regions.items()}
    keys["unit"] = "m^3" if regions["primary"].plane is None else "m^2"
    keys |= {name: _region_keys(region) for name, region in regions.items()}
    double = regions["primary"].two_solutions
    keys["two_solutions"] = double and {"measure": double.measure, **_region_keys(double)}
    if query:
        keys["query"] = vars(query)
    return keys


def _region_keys(region: "Region") -> dict[str, Any]:
    keys = {field: getattr(region, field) for field in (*_SUMMARY_KEYS, *_GEOMETRY_KEYS)}
    for field in ("shapes", "envelopes", "voids", "singularities"):
        shapes = getattr(region, field)
        keys[field] = shapes and [_shape_keys(shape) for shape in shapes]
    return keys | {"boundary": [[vars(edge) for edge in ring] for ring in region.boundary]}


def _shape_keys(shape: "Shape") -> dict[str, Any]:
    return {**vars(shape), "centre": shape.centre, "axis": shape.axis}
