"""Checked access to the entries that describe drives."""

from collections.abc import Collection, Iterable, Mapping
from typing import NoReturn

from robokin_ros.parsing.quantities import PLAIN, Kind
from robokin_ros.parsing.yaml_document import Section
from robokin_ros.wording import match_name, shorten

_MAY_BE_ZERO = ("backlash", "inductance", "friction", "link_inertia", "current_limit")
_SMALLEST, LARGEST = 1e-12, 1e9  # Of any value, so that products and quotients stay finite.


class DriveSection:
    """A mapping below `drives` or `couplings`, with accessors that check a value's type and range.

    An error names the value by its dotted path, such as `drives.joint1.motor.resistance`.
    """

    def __init__(self, entries: Section, path: str) -> None:
        self.entries = entries
        self._path = path

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def name(self, key: str) -> str:
        """Return the dotted path of a key."""
        return f"{self._path}.{key}" if self._path else key

    def section(self, key: str) -> "DriveSection":
        """Return the mapping under a key; an empty one if the key is absent."""
        return DriveSection(self.entries.section(key), self.name(key))

    def listed(self, key: str, bare_key: str = "") -> list["DriveSection"]:
        """Return the mapping under a key, or each of a list. A bare value stands for `bare_key`."""
        given = self.entries[key]
        is_list = isinstance(given, list | tuple)
        sections = []
        for index, value in enumerate(given if is_list else [given]):
            if not (isinstance(value, Mapping) or bare_key):
                self.refuse(key, "'name: value' entries, or a list of such mappings")
            if not isinstance(value, Section):
                entries = value if isinstance(value, Mapping) else {bare_key: value}
                value = Section(self.entries.location_of(key), entries)
            sections.append(DriveSection(value, self.name(key) + (f"[{index}]" if is_list else "")))
        return sections

    def allow(self, keys: Iterable[str], kind: str = "") -> None:
        """Refuse any other key, and spell these as given. `kind` is the `type` that has them."""
        of_kind = f" (type {kind})" if kind else ""
        self.entries = self.entries.keyed(f"key in {self._path}{of_kind}:", dict.fromkeys(keys))

    def refuse(self, key: str, valid: str) -> NoReturn:
        """Raise a `ModelError` that shows a key's value, and says what it must be."""
        given = shorten(repr(self.entries[key])) if key in self else "missing"
        self.entries.refuse(key, f"{self.name(key)} is {given}, but must be {valid}")

    def choice(self, key: str, choices: Collection[str], default: str) -> str:
        """Return the word under a key, spelt as in `choices`."""
        word = match_name(str(self.entries.get(key, default)), choices)
        return word or self.refuse(key, f"one of {', '.join(choices)}")

    def flag(self, key: str) -> bool:
        """Return the truth value under a key."""
        value = self.entries[key]
        return value if isinstance(value, bool) else self.refuse(key, "true or false")

    def number(self, key: str, kind: Kind = PLAIN) -> float:
        """Return the number under a key, which must be there."""
        if key not in self:
            self.refuse(key, "given")
        return self.entries.number(key, self.name(key), kind)

    def positive(self, key: str, kind: Kind, largest: float = LARGEST) -> float:
        """Return a number above zero; for some keys, zero will do too."""
        number = self.number(key, kind)
        if not (_SMALLEST <= number <= largest or (number == 0 and key in _MAY_BE_ZERO)):
            zero = "zero or " if key in _MAY_BE_ZERO else ""
            self.refuse(key, f"{zero}positive, from {_SMALLEST:g} to {largest:g}")
        return number

    def integer(self, key: str, lowest: int = 1, highest: int = int(LARGEST)) -> int:
        """Return a whole number from `lowest` to `highest`."""
        number = self.number(key)
        if not (lowest <= number <= highest and number.is_integer()):
            self.refuse(key, f"a whole number from {lowest} to {highest}")
        return int(number)

    def direction(self, default: int) -> int:
        """Return 1 or -1, from the key `direction`."""
        sign = self.number("direction") if "direction" in self else default
        return int(sign) if abs(sign) == 1 else self.refuse("direction", "1 or -1")
