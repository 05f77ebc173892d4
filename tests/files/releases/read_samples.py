"""`read_samples.py SAMPLES READINGS` reads pickled samples with whichever noidle is on the path.

A reading is a list of shops, the message of a refusal, or None if this noidle lacks an option or
never ends, as the first releases do on a sheet with a stray cell far away.
"""

import pickle
import signal
import sys
import tempfile
import warnings
from pathlib import Path

import noidle

try:
    from noidle.plugins.hints import Hints
except ImportError:
    from noidle.instances.hints import Hints

OPTIONS = {*Hints.model_fields, "no_idle"}
# These belong to a plan that is made again, and not to the shop as it is read.
NOT_COMPARED = {"past", "previous"}
CPU_SECONDS = 3


class Endless(BaseException):
    """No reader catches this."""


def give_up(*_):
    raise Endless


def stated(fields):
    """Without the empty ones, which an older release may not have at all."""
    return {
        name: stated(value) if isinstance(value, dict) else value
        for name, value in fields.items()
        if value and name not in NOT_COMPARED
    }


def as_read(shop):
    fields = shop.model_dump(mode="json")
    # As a list of exceptions, this does not change whenever the machines do.
    fields["may_idle"] = [at for at, flag in enumerate(fields.pop("no_idle")) if not flag]
    return stated(fields)


def reading(path, options):
    if not options.keys() <= OPTIONS:
        return None
    signal.setitimer(signal.ITIMER_PROF, CPU_SECONDS)
    try:
        shops = noidle.read_all(path, **options)
    except Endless:
        return None
    except noidle.InputError as error:
        return str(error).replace(str(path), path.name)
    except Exception as error:
        return f"crash: {error!r}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return list(map(as_read, shops))


def main(samples, results):
    warnings.simplefilter("ignore")
    signal.signal(signal.SIGPROF, give_up)
    readings = []
    with tempfile.TemporaryDirectory() as folder:
        for _, file, content, options in pickle.loads(Path(samples).read_bytes()):
            path = Path(folder, file)
            path.write_bytes(content)
            readings.append(reading(path, options))
    Path(results).write_bytes(pickle.dumps((noidle.__file__, readings)))


if __name__ == "__main__":
    main(*sys.argv[1:])
