"""Endless loops are stopped, and slow ones are not."""

import sys
import threading
import time

import numpy as np
import pytest
from printed import run

from credit_lab._classroom.marking import watchdog
from credit_lab._classroom.marking.watchdog import Stopped, Watchdog


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(watchdog, "STUCK_SECONDS", 0.02)
    monkeypatch.setattr(watchdog, "GLANCE_SECONDS", 0.002)


def watched(body, seconds=30):
    lines = "".join(f"\n    {line}" for line in body.split("\n"))
    function = run(f"def mine():{lines}\nmine", {"np": np, "time": time})
    return Watchdog(function, seconds).run()


@pytest.mark.parametrize(
    "body",
    [
        "while True: pass",
        "while True:\n    pass",
        "step, rounds = 1, 0\nwhile np.abs(step) > 0:\n    rounds += 1",
        "t = np.ones(3)\nwhile t.max() > 0:\n    t = np.roll(t * [1, 2, 0.5], 1)",
        "t = np.nan\nwhile not t < 1:\n    t += 1",
        "for _ in range(3):\n    try:\n        while True: len('')\n    except:\n        pass",
        "def inner():\n    while 1: pass\ninner()",
    ],
)
def test_a_stuck_loop_is_stopped_long_before_the_time_limit(body):
    tracer = sys.gettrace()
    with pytest.raises(Stopped, match="never ends, so"):
        watched(body)
    assert sys.gettrace() is tracer and sys.getprofile() is None


@pytest.mark.parametrize(
    "body", ["t = 0\nwhile t > -1:\n    t += 1", "for _ in range(10**15): pass"]
)
def test_a_loop_that_drifts_for_ever_meets_the_time_limit(body):
    with pytest.raises(Stopped, match="still running"):
        watched(body, seconds=0.05)


@pytest.mark.parametrize(
    "loop",
    [
        "n = 0\nwhile n < 3:\n    time.sleep(0.05)\n    n += 1",
        "n = 0\nwhile n < 300_000:\n    n += 1",
        "end = time.time() + 0.1\nwhile time.time() < end: pass",
        "items = (time.sleep(0.01) or n for n in range(12))\nwhile next(items) < 11: pass",
        "for _ in range(9):\n    n = 0\n    while n < 2:\n        time.sleep(0.01)\n        n += 1",
        "found = []\nwhile len(found) < 12:\n    found.append(time.sleep(0.01))",
    ],
)
def test_a_slow_honest_loop_runs_to_its_end(loop):
    assert watched(f"{loop}\nreturn 'done'") == "done"


def test_it_needs_no_signal_and_so_works_off_the_main_thread():
    stops = []

    def work():
        with pytest.raises(Stopped) as stopped:
            watched("while True: pass")
        stops.append(stopped)

    worker = threading.Thread(target=work, daemon=True)
    worker.start()
    worker.join(timeout=60)
    assert stops


def test_an_endless_loop_cannot_swamp_the_page(capsys):
    with pytest.raises(Stopped):
        watched("while True: print('again' * 100)")
    assert len(capsys.readouterr().out) < 11_000
