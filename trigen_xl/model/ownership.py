"""The contract under which an energy service company would own the plant and sell the site its energy."""

from dataclasses import dataclass
from typing import Any

from trigen_xl.model.declare import number, percent


def _price(label: str) -> Any:
    return number(None, label, "{money}/kWh", "In year 1, with taxes. Empty: the discount below sets it.")


def _discount(label: str) -> Any:
    help = "Off what a kWh costs the site today; it follows that cost over the years."
    return percent(0.10, label, help, low=-1.0, source="Placeholder: replace with the company's offer")


@dataclass(frozen=True)
class Ownership:
    electricity_price: float | None = _price("Contract price of electricity")
    electricity_discount: float = _discount("Discount on electricity")
    heat_price: float | None = _price("Contract price of heat")
    heat_discount: float = _discount("Discount on heat")
    cooling_price: float | None = _price("Contract price of cooling")
    cooling_discount: float = _discount("Discount on cooling")
    fee_per_year: float = number(0.0, "Contract's fixed fee", "{money}/year", "Paid by the site, besides the kWh.")
    price_growth: float = percent(0.0, "Contract's indexation", "Of typed prices and the fee.", "% a year", low=-0.5)
    discount_rate: float | None = percent(None, "Company's discount rate", "Empty: the site's.", "% a year")
    income_tax: float | None = percent(None, "Company's income tax", "Empty: the site's.", high=0.9)
