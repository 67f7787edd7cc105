import pytest
import typer

from tieline_cli import units


@pytest.mark.parametrize(
    "text",
    ["100C", "100 °C", "100degC", "212F", "212 °f", "212 deg F", "373.15K", "671.67R", "1e2c"],
)
def test_temperatures(text):
    assert units.temperature(text) == pytest.approx(373.15)


@pytest.mark.parametrize(
    "text",
    [
        "1atm",
        "1.01325 bar",
        "1.01325bara",
        "0barg",
        "0 bar(g)",
        "0psig",
        "14.6959488psia",
        "101.325 KPA",
    ],
)
def test_pressures(text):
    assert units.pressure(text) == pytest.approx(101325)


@pytest.mark.parametrize(
    ("parse", "text"),
    [(units.temperature, text) for text in ("71", "71bar", "-300C", "warm", "71,5C", "1e999K")]
    + [(units.pressure, text) for text in ("120", "120C", "0bar", "-20psig", "2,620psig")],
)
def test_what_is_not_a_quantity_is_refused(parse, text):
    with pytest.raises(typer.BadParameter, match=text):
        parse(text)


def test_lists_and_ranges():
    texts = ["1bar", "2,3,4bar", "5bar,0.6MPa", "7:9:3bar"]
    assert units.several(units.pressure, texts) == pytest.approx([1e5 * k for k in range(1, 10)])
    assert units.several(units.temperature, ["-10:10:2C"]) == pytest.approx([263.15, 283.15])


@pytest.mark.parametrize(
    "text",
    [
        *("2,620psig", "1:2bar", "1:2:1bar", "1:2:2.5bar", "1,2,3", "1,,3bar"),
        *("300,200bar,0psig", "2,620psig,1,500psig"),
    ],
)
def test_an_unclear_list_is_refused(text):
    with pytest.raises(typer.BadParameter):
        units.several(units.pressure, [text])
