"""Measure Batán and its peers in one run, on Linux, and print the table in docs/performance.md."""

import argparse
import contextlib
import json
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.speed import history, peers
from benchmarks.speed.plant import plant_at_work
from benchmarks.speed.processes import BATAN, Usage, host_ticks, running, stolen_pct, timed_s
from benchmarks.speed.scan import median_scans_ms
from benchmarks.speed.stopwatch import Stopwatch

Row = tuple[str, str, str, bool | None]  # measure, result, target, and whether it is met


def _delays(stopwatch: Stopwatch, changes: int) -> tuple[float, str]:
    stopwatch.measure(50)  # to warm up
    before = host_ticks()
    ms = stopwatch.measure(changes)
    p99 = statistics.quantiles(ms, n=100)[98]
    times = f"p50 {statistics.median(ms):.1f}, p99 {p99:.1f}, max {max(ms):.1f} ms"
    return p99, f"{times}; {stolen_pct(before):.0f} % stolen"


def reaction(folder: Path, changes: int) -> Iterator[Row]:
    p99 = {}
    for name, peer in (("a bare pymodbus loop", peers.floor), ("Node-RED", peers.node_red)):
        with contextlib.closing(Stopwatch()) as stopwatch, peer(stopwatch.port, folder) as (pid, _):
            stopwatch.measure(50)  # past its start-up
            usage = Usage(pid)
            p99[peer], result = _delays(stopwatch, changes)
            result += f"; {usage.cpu_pct:.1f} % of a core"
        yield f"Input to output: {name}", result, "", None
    history.record_a_month(folder / "data")
    with contextlib.closing(Stopwatch()) as stopwatch, plant_at_work(folder, stopwatch.port) as plant:
        idle, result = _delays(stopwatch, changes)
        most = min(p99[peers.node_red], 1.2 * p99[peers.floor])
        yield (
            "Input to output: Batán",
            result,
            "p99 no worse than Node-RED, and within 1.2 × the loop",
            idle <= most,
        )
        month = {"tag": history.TAGS, "start": int(time.time() - history.DAYS * 86_400)}
        replies = [plant.api.get("/history", params=month).raise_for_status() for _ in range(5)]
        assert all(len(points) > 900 for points in replies[0].json().values())
        trend_ms = statistics.median(1000 * reply.elapsed.total_seconds() for reply in replies)
        crowd = (sys.executable, "-m", "benchmarks.speed.crowd", plant.url, plant.token)
        with running(*crowd, ready="crowded"):
            busy, result = _delays(stopwatch, changes)
        held = [name for name, unit in plant.units().items() if unit["state"] in ("Held", "Aborted")]
        lost = sum(alarm["code"] == "link" for alarm in plant.api.get("/alarms").json())
        result += f"; {len(held)} holds, {lost} lost links"
        met = busy <= 1.3 * idle and not (held or lost)
        yield "The same, with a crowded HMI", result, "p99 within 1.3 × the above; no hold or trip", met
        yield "A 30-day trend of four tags", f"{trend_ms:.0f} ms", "under 300 ms", trend_ms < 300


def footprint(folder: Path, changes: int) -> Iterator[Row]:
    with plant_at_work(folder, None) as plant:
        usage = Usage(plant.pid)
        time.sleep(30)
        cpu_pct, rss_mb = usage.cpu_pct, usage.rss_mb
    yield "Control process: CPU", f"{cpu_pct:.1f} % of a core", "under 15 %", cpu_pct < 15
    yield "Control process: memory", f"{rss_mb:.0f} MB", "under 100 MB", rss_mb < 100


def scan(folder: Path, changes: int) -> Iterator[Row]:
    (seven_ms, hot_seven_ms), (seventy_ms, hot_seventy_ms) = median_scans_ms(1), median_scans_ms(10)
    result = f"median {seven_ms:.2f} ms (back to back, {hot_seven_ms:.2f})"
    yield "One scan of seven units", result, "under 1 ms", seven_ms < 1
    ratio, hot_ratio = seventy_ms / seven_ms / 10, hot_seventy_ms / hot_seven_ms / 10
    result = f"{seventy_ms:.1f} ms, {ratio:.2f} × for each unit (back to back, {hot_ratio:.2f} ×)"
    yield "One scan of 70 units", result, "within 1.3 ×", ratio <= 1.3


def commands(folder: Path, changes: int) -> Iterator[Row]:
    for arguments, most_s in ((["--help"], 0.3), (["plan", "denim-full"], 2)):
        took_s = statistics.median(timed_s(*arguments)[0] for _ in range(5))
        yield f"`batan {' '.join(arguments)}`", f"{took_s:.2f} s", f"under {most_s} s", took_s < most_s
    took_s, record = timed_s("batch", "denim-reduction", "--json")
    speed = json.loads(record)["duration_s"] / took_s
    yield "`batan batch denim-reduction`", f"{speed:.0f} × real time", "at least 200 ×", speed >= 200
    starts_s = []
    for _ in range(3):
        began_s = time.perf_counter()
        with running(*BATAN, "demo", "--port", 0, ready="token="):  # printed once the page has live data
            starts_s.append(time.perf_counter() - began_s)
    took_s = statistics.median(starts_s)
    yield "`batan demo` to a live page", f"{took_s:.1f} s", "under 5 s", took_s < 5


def main() -> None:
    parts = {part.__name__: part for part in (reaction, footprint, scan, commands)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--changes", type=int, default=1000)
    options = parser.parse_args()
    print("| Measure | Result | Target | Met |\n|---|---|---|---|")
    before = host_ticks()
    for name in options.only or parts:
        with tempfile.TemporaryDirectory() as folder:
            for *cells, met in parts[name](Path(folder), options.changes):
                print(
                    "|", " | ".join([*cells, {True: "yes", False: "**no**", None: ""}[met]]), "|", flush=True
                )
    print(f"\nOther guests of the host took {stolen_pct(before):.0f} % of the processor time asked for.")


main()
