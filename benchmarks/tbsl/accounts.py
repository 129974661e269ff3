"""The loop of accounts.tbsl over dictionaries, in a function so that its names are fast locals."""

from typing import Any


def main() -> None:
    clock: dict[str, Any] = {"left": 5_000_000.0, "tick": 1.0}
    giro: dict[str, Any] = {"kind": "current", "balance": 120.5, "income": 8.0}
    savings: dict[str, Any] = {"kind": "deposit", "balance": 40.0, "income": 3.0}

    while clock["left"] > 0.0:
        giro["balance"] = giro["balance"] + giro["income"]
        savings["balance"] = savings["balance"] + savings["income"]
        clock["left"] = clock["left"] - clock["tick"]
    print(f"{giro['balance']:.15g} {savings['balance']:.15g}")


main()
