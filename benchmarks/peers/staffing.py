"""The agents that answer 80% of each interval's calls within 20 s."""

import csv
import sys

from pyworkforce.queuing import ErlangC

with open(sys.argv[1]) as file:
    for row in csv.DictReader(file):
        calls = int(row["lambda"].removesuffix("/30min"))
        minutes = float(row["service_time"].removesuffix("s")) / 60
        queue = ErlangC(transactions=calls, aht=minutes, asa=20 / 60, interval=30)
        print(queue.required_positions(0.8)["raw_positions"])
