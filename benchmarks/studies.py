"""Times one piece of work in Python, and prints the seconds: `sweep MODEL` or `parquet FILE`."""

import sys
import time

import pandas as pd
import simlens


def sweep(path: str) -> float:
    start = time.perf_counter()
    design = [{"coin.bias": tenths / 10} for tenths in range(1, 11)]
    runs = simlens.load(path).sweep(design, seeds=1000, jobs=2)
    seconds = time.perf_counter() - start
    assert (runs["status"] == "finished").sum() == 10_000
    return seconds


def parquet(path: str) -> float:
    table = pd.read_parquet(path)
    assert len(table) == 10_000_000
    start = time.perf_counter()
    table.to_parquet(f"{path}.copy")
    return time.perf_counter() - start


if __name__ == "__main__":
    print({"sweep": sweep, "parquet": parquet}[sys.argv[1]](sys.argv[2]))
