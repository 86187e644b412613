"""The cash flow in figures, which the sheet restates as formulas."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from trigen_xl.engine.cashflow import CashFlow
from trigen_xl.model.finance import Terms
from trigen_xl.model.messages import Note, say
from trigen_xl.model.series import Floats
from trigen_xl.report import incentives
from trigen_xl.report import measures as m
from trigen_xl.report.content import Field, Form, Item, Section, Table, Value
from trigen_xl.report.words import FIGURE, NPV, VALUE, YEAR, finite, irr_cell, notes, payback_cell

YEAR_FIELD = Field(YEAR, m.COUNT, "year")
RETURNS = Form(
    "returns",
    say("Returns"),
    (
        FIGURE,
        NPV,
        Field(say("IRR"), m.PERCENT, "irr"),
        Field(say("Simple payback"), m.YEARS, "payback_years"),
        Field(say("Discounted payback"), m.YEARS, "discounted_payback_years"),
        Field(say("IRR of the equity"), m.PERCENT, "equity_irr"),
        Field(say("Least debt cover"), m.RATIO, "least_cover"),
    ),
    sideways=True,
)
PROJECT = Form(
    "project",
    say("Project cash flow against the reference"),
    (
        YEAR_FIELD,
        Field(say("Investment after grants"), m.MONEY, "outlay"),
        Field(say("Saving in running costs"), m.MONEY, "saving"),
        Field(say("Other fixed O&M"), m.MONEY, "fixed_om"),
        Field(say("Overhauls"), m.MONEY, "overhauls"),
        Field(say("Salvage"), m.MONEY, "salvage"),
        Field(say("Income tax"), m.MONEY, "income_tax"),
        Field(say("Tax credit"), m.MONEY, "tax_credit"),
        Field(say("Net cash flow"), m.MONEY, "net", strong=True),
        Field(say("Cumulative"), m.MONEY, "cumulative"),
        Field(say("Discounted"), m.MONEY, "discounted"),
        Field(say("Cumulative, discounted"), m.MONEY, "cumulative_discounted"),
    ),
)
EQUITY = Form(
    "equity",
    say("The owner's cash flow, with the loan"),
    (
        YEAR_FIELD,
        Field(say("Project cash flow"), m.MONEY, "project"),
        Field(say("Loan drawn"), m.MONEY, "drawn"),
        Field(say("Interest"), m.MONEY, "interest"),
        Field(say("Repayment"), m.MONEY, "repayment"),
        Field(say("Tax saved on interest"), m.MONEY, "tax_saved"),
        Field(say("Equity cash flow"), m.MONEY, "equity", strong=True),
        Field(say("Debt cover"), m.RATIO, "cover"),
    ),
)


def returns(cash: CashFlow) -> list[Value]:
    """NPV, IRR, both paybacks, and the loan's two figures."""
    paybacks = (payback_cell(years, cash.builds) for years in (cash.payback_years, cash.discounted_payback_years))
    loan = (irr_cell(cash.loan.equity_irr), finite(cash.loan.least_cover)) if cash.loan else (None, None)
    return [cash.npv, irr_cell(cash.irr), *paybacks, *loan]


def remarks(cash: CashFlow) -> list[Note]:
    lines = [
        say("Figures are in real terms.") if cash.finance.terms is Terms.REAL else say("Figures are in nominal terms."),
        say("The investment falls in year 0 and other flows at each year's end. Money received is positive."),
    ]
    lines += incentives.how_they_count(cash)
    if cash.builds and cash.irr.value is None:
        lines.append(cash.irr.words)
    if cash.loan and cash.loan.equity_irr.value is None:
        lines.append(say("For the equity: {words}", words=cash.loan.equity_irr.words))
    if cash.loan and cash.loan.least_cover < 1:
        lines.append(say("In at least one year the project's cash flow does not cover the loan's payments."))
    return lines


def section(cash: CashFlow) -> Section:
    first = np.arange(len(cash.net)) == 0
    flows = (-cash.outlay * first, cash.saving, -cash.fixed_om, -cash.overhauls, cash.salvage, -cash.income_tax)
    totals = (cash.tax_credit, cash.net, cash.cumulative, cash.discounted, cash.cumulative_discounted)
    project = _by_year(replace(PROJECT, fields=incentives.project_fields(PROJECT, cash)), *flows, *totals)
    items: list[Item] = [RETURNS.filled([[VALUE, *returns(cash)]]), project, *incentives.by_year(cash)]
    if loan := cash.loan:
        rows = (loan.principal * first, -loan.interest, -loan.repayment, loan.tax_saved, loan.equity, loan.cover)
        items.append(_by_year(EQUITY, cash.net, *rows))
    return Section(say("Cash flow"), (*items, *notes(remarks(cash))))


def _by_year(form: Form, *rows: Floats) -> Table:
    """A row that is zero throughout does not apply."""
    years = range(len(rows[0]))
    return form.filled([[year, *(finite(row[year] + 0.0) if row.any() else None for row in rows)] for year in years])
