"""Lays out a verb's help, the same way with every release of Typer."""

from typing import Any

from typer.core import TyperCommand

CHAIN = "The robot and its chain"
CHAIN_OPTIONS = ("config", "base", "tip", "group", "task", "tool", "lock", "limits")
_OPTIONS_IN = {
    CHAIN: CHAIN_OPTIONS,
    "Output": ("degrees", "exact", "latex", "csv", "json", "plot", "mesh", "output"),
}
_SECTION_OF = {f"--{name}": title for title, names in _OPTIONS_IN.items() for name in names}


class Verb(TyperCommand):
    """A command whose arguments are shown by their metavars, and whose options are in sections."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """Return what follows the verb in its usage line."""
        return [*(form for form, _ in self.sections().get("Arguments", ())), "[OPTIONS]"]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        """Write the sections."""
        for title, rows in self.sections().items():
            with formatter.section(title):
                formatter.write_dl(rows)

    def sections(self) -> dict[str, list[tuple[str, str]]]:
        """Return the form and the description of each parameter, by section."""
        sections: dict[str, list] = {"Arguments": [], "Options": [], CHAIN: [], "Output": []}
        parameters: list[Any] = list(self.params)
        for each in parameters:
            if each.param_type_name == "argument":
                sections["Arguments"].append((each.metavar, each.help))
            else:
                flag = each.opts[0]
                form = flag if each.is_flag else f"{flag} {each.metavar}"
                text = f"{each.help} Required." if each.required else each.help
                sections[_SECTION_OF.get(flag, "Options")].append((form, text))
        return {title: rows for title, rows in sections.items() if rows}
