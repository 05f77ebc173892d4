"""Runs with chosen figures, for tests of the report."""

import json

from noidle import Result


def result(
    instance,
    method,
    status,
    value,
    seconds,
    bound=None,
    jobs=5,
    objective="makespan",
    limit=10,
    **more,
):
    return Result(
        instance=instance,
        fingerprint=more.pop("fingerprint", instance),
        jobs=jobs,
        machines=2,
        no_idle=[True, True],
        objective=objective,
        method=method,
        status=status,
        value=value,
        bound=value if status == "optimal" else bound,
        seconds=seconds,
        settings={"time_limit": limit},
        **more,
    )


def store(folder, results):
    folder.mkdir()
    (folder / "runs.jsonl").write_text(
        "".join(json.dumps(one.model_dump(mode="json")) + "\n" for one in results)
    )
    return folder
