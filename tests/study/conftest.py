import pytest

PLUGIN = """
import asyncio, ctypes, os, re, time
import noidle

def plain(shop, objective, options):
    with open(os.environ.get("CALLS", "calls"), "a") as file:
        file.write(f"{os.getpid()} {shop.name} {objective}\\n")
    return noidle.Answer(range(shop.jobs))

def slow(shop, objective, options):
    time.sleep(0.1)
    return plain(shop, objective, options)

def hang(shop, objective, options):
    plain(shop, objective, options)
    re.match("(a+)+$", "a" * 99 + "b")  # never lets go of the interpreter

def boast(shop, objective, options):
    schedule = noidle.Schedule(instance=shop, order=range(shop.jobs))
    return noidle.Answer(schedule.order, bound=schedule.makespan)

def hoard(*given):
    hoard.kept = b"x" * 400_000_000
    time.sleep(1.2)
    return plain(*given)

def cancel(*_):
    raise asyncio.CancelledError

METHODS = {
    "cancel": cancel,
    "plain": plain,
    "slow": slow,
    "hang": hang,
    "boast": boast,
    "crash": lambda *_: ctypes.string_at(0),
    "quit": lambda *_: os._exit(7),
    "glutton": lambda *_: bytearray(2**30),
    "hoard": hoard,
    "flaky": lambda *given: plain(*given) if os.path.exists("mended") else 1 / 0,
}

@noidle.hookimpl
def noidle_algorithms():
    return [noidle.Algorithm(name=name, run=run) for name, run in METHODS.items()]
"""


@pytest.fixture(autouse=True)
def rogues(install):
    install("rogues", PLUGIN)
    return PLUGIN
