"""Running tasks on this machine."""

import contextlib
import queue
import threading
from collections.abc import Generator, Sequence

from noidle.problem.result import Result
from noidle.study.environment import this_environment
from noidle.study.plan import Task
from noidle.study.worker import Worker, memory_for


class LocalRunner:
    def __init__(self, workers: int, memory_limit: int | None, verbose: bool) -> None:
        self.workers = workers
        self.environments = [this_environment()]
        self._arguments = memory_for(workers, memory_limit), verbose

    def results(self, tasks: Sequence[Task]) -> Generator[Result, None, None]:
        """Results as they end. Closing the generator kills the workers."""
        waiting, taking = iter(tasks), threading.Lock()
        ended: queue.SimpleQueue[Result] = queue.SimpleQueue()
        over = threading.Event()

        def feed(worker: Worker) -> None:
            while not over.is_set():
                with taking:
                    task = next(waiting, None)
                if task is None:
                    break
                ended.put(worker.run(task))
            worker.close()

        workers = [Worker(*self._arguments) for _ in range(min(self.workers, len(tasks)))]
        threads = [threading.Thread(target=feed, args=(one,), daemon=True) for one in workers]
        try:
            for thread in threads:
                thread.start()
            for _ in tasks:
                yield _next_of(ended)
        finally:
            over.set()
            for worker in workers:
                worker.close()
            for thread in filter(threading.Thread.is_alive, threads):
                thread.join()

    def close(self) -> None:
        """Nothing outlives `results`."""


def _next_of(ended: "queue.SimpleQueue[Result]") -> Result:
    """On Windows, Ctrl-C cannot end a wait that has no time-out."""
    while True:
        with contextlib.suppress(queue.Empty):
            return ended.get(timeout=0.2)
