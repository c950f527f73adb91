"""Runs jobs on this machine."""

import queue
import threading
from collections.abc import Generator, Iterator

from talb_compare._job import Job, Outcome
from talb_compare._plan import RunKey
from talb_compare._supervisor import Supervisor


def run_locally(
    jobs: Iterator[tuple[RunKey, Job]], workers: int
) -> Generator[tuple[RunKey, Outcome], None, None]:
    """Yields each run as it ends. Closing the generator ends the workers."""
    ended: queue.SimpleQueue[tuple[RunKey, Outcome] | Exception | None] = queue.SimpleQueue()
    taking = threading.Lock()

    def serve(supervisor: Supervisor) -> None:
        try:
            while True:
                with taking:
                    key, job = next(jobs)
                ended.put((key, supervisor.run(job)))
        except StopIteration:
            ended.put(None)
        except Exception as error:
            ended.put(error)

    supervisors = [Supervisor() for _ in range(workers)]
    try:
        for supervisor in supervisors:
            threading.Thread(target=serve, args=(supervisor,), daemon=True).start()
        while workers:
            try:
                news = ended.get(timeout=0.25)  # On Windows, Ctrl-C cannot end an endless wait.
            except queue.Empty:
                continue
            match news:
                case None:
                    workers -= 1
                case Exception() as error:
                    raise error
                case (key, outcome):
                    yield key, outcome
    finally:
        for supervisor in supervisors:
            supervisor.close()
