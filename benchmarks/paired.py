"""This checkout beside another release of noidle, turn by turn, with every machine no-idle."""

import json
import subprocess
import sys
from argparse import Namespace

from common import geometric_mean, main, taillard, vrf

SOLVER = """
import json, sys, noidle
for line in sys.stdin:
    times, goal = json.loads(line)
    result = noidle.solve(times, objective=goal, method="exact")
    print(json.dumps([result.value, result.bound, result.seconds]), flush=True)
"""


def release(arguments: Namespace) -> None:
    if arguments.baseline is None:
        raise SystemExit("this part needs --baseline; see benchmarks/README.md")
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([sys.executable, "-c", SOLVER], **pipes) as ours,
        subprocess.Popen([arguments.baseline, "-c", SOLVER], **pipes) as theirs,
    ):
        for title, shops, goal in (
            ("Taillard", taillard(1, 120), "makespan"),
            ("VFR20 and VFR30", vrf(arguments, "[23]0_*"), "makespan"),
            ("ta001-ta030", taillard(1, 30), "total-completion"),
            ("VFR30_5", vrf(arguments, "30_5_*"), "total-completion"),
        ):
            pairs = [[ask(side, shop.times, goal) for side in (ours, theirs)] for shop in shops]
            same = sum(new[0] == new[1] == old[0] == old[1] for new, old in pairs)
            new, old = ([pair[side][2] for pair in pairs] for side in (0, 1))
            print(
                f"{title}, {goal}: {same} of {len(pairs)} proved alike; {sum(new):.1f} s against "
                f"{sum(old):.1f} s, {geometric_mean(new) / geometric_mean(old):.2f} times as long "
                "in geometric mean",
                flush=True,
            )


def ask(process: subprocess.Popen, times: object, goal: str) -> list[float]:
    print(json.dumps([times, goal]), file=process.stdin, flush=True)
    return json.loads(process.stdout.readline())


if __name__ == "__main__":
    main(__doc__, release)
