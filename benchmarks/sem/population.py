"""Loads the files of population.sem with pandas and networkx: python population.py FOLDER."""

import sys
import time
from pathlib import Path

import networkx as nx
import pandas as pd


def main(folder: Path) -> None:
    start = time.perf_counter()
    people = pd.read_csv(folder / "people.csv", index_col="id")
    pairs = pd.read_csv(folder / "contacts.csv")
    graph = nx.Graph()
    graph.add_nodes_from(people.to_dict("index").items())
    graph.add_edges_from(zip(pairs["first"].tolist(), pairs["second"].tolist(), strict=True))
    years = sum(age for _, age in graph.nodes(data="age"))
    links = graph.number_of_edges()
    print(f"people={len(graph)} links={links} years={years} seconds={time.perf_counter() - start}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
