"""The Options sheet's named options, and its settings."""

from dataclasses import dataclass

from trigen_xl.model.declare import REQUIRED, Kind, choice, declare, flag, number, text
from trigen_xl.model.equipment import UnitName
from trigen_xl.technologies.technology import Currency


@dataclass(frozen=True, kw_only=True)
class OptionRow:
    """One new unit of an option, one changed input, or both."""

    option: str = text(REQUIRED, "Option", "Rows of one name make one option.")
    unit: UnitName | None = declare(
        Kind.CHOICE, None, "New unit", help="Its costs and efficiencies are the Equipment sheet's.", choices=UnitName
    )
    size: float | None = number(None, "Size", "kW, kWh or m³", "Empty: sized by the tool.", positive=True)
    quote: str = text("", "Or this quote", "The name of a quote above, or of a catalogue entry.")
    name: str | None = declare(
        Kind.INPUT_NAME, None, "Input to change", help="Pick one, or type such as bands[Peak].price_per_kwh."
    )
    value: str = text("", "Its value", "As you would type it into its own cell.")


@dataclass(frozen=True)
class Options:
    detailed: str = text(
        "", "Option that the other sheets detail", "An option's name. Empty: the best plant that Equipment offers."
    )
    switching_prices: bool = flag(
        True, "Find the prices at which the winner changes", "No: the comparison is quicker.", rare=True
    )
    catalogue_currency: Currency = choice(
        Currency.LOCAL,
        "An empty 'Costs are in' of the Catalogue means",
        rare=True,
        formerly=Currency.FOREIGN,
    )
