"""The model of market.tbsl over dictionaries."""

Object = dict[str, float]

bank: Object = {"cash": 0.0, "rate": 0.25}


def tax(firm: Object) -> None:
    if firm["cash"] > 100.0:
        bank["cash"] = bank["cash"] + firm["cash"] * bank["rate"]
        firm["cash"] = firm["cash"] - firm["cash"] * bank["rate"]


def trade(firms: list[Object]) -> None:
    for firm in firms:
        firm["cash"] = firm["cash"] + firm["income"]
        tax(firm)


def main() -> None:
    firms = [{"cash": 0.0, "income": 1 + number / 64} for number in range(1000)]
    for _ in range(5000):
        trade(firms)
    print(f"{bank['cash']:.15g}")


main()
