"""Runs other routers. Gridlane's checkers measure their results, so both sides are counted in one way."""

import re
from pathlib import Path

from .bench import Bench, BenchmarkError, Run
from .inputs import Design, read_text


def fastroute(bench: Bench, problem: Path) -> Run | None:
    """FastRoute reads its tables from the current folder, and ignores its arguments under any other name."""
    if not bench.fastroute:
        return None
    result = problem.with_suffix(".fastroute")
    # It ends with status 1 even when it succeeds, so only the check of its result can tell.
    run = bench.time("./FastRoute", problem, "-o", result, folder=bench.fastroute.parent, worst_status=1)
    verdict = bench.gridlane("check", "--lenient", problem, result)
    if verdict["unrouted_nets"]:
        raise BenchmarkError(f"FastRoute left {verdict['unrouted_nets']} nets of {problem.name} unrouted")
    return run.judged(verdict)


def write_guides(bench: Bench, design: Design) -> tuple[Run, Path]:
    guides = bench.scratch / f"{design.name}.guide"
    return bench.gridlane("guide", *design.flags(), "-o", guides), guides


def tritonroute(bench: Bench, design: Design, guides: Path | None = None) -> tuple[Run, int] | None:
    """The run, and the violations after its first pass. Without `guides`, it follows those of Gridlane."""
    if not (bench.tritonroute and design.is_compared):
        return None
    name = f"{design.name}-{guides.name if guides else 'own'}"
    result = bench.scratch / f"{name}.def"
    run = bench.time(
        bench.tritonroute,
        *("-lef", bench.write("tritonroute.lef", _one_library(design))),
        *("-def", bench.write("tritonroute.def", _plain_def(design))),
        *("-guide", bench.write("tritonroute.guide", read_text(guides or write_guides(bench, design)[1]))),
        *("-output", result, "-threads", 1, "-verbose", 1),
    )
    first_pass = int(re.findall(r"number of violations = (\d+)", run.output)[0])
    return run.judged(bench.gridlane("check", *design.flags(result))), first_pass


def _one_library(design: Design) -> str:
    """TritonRoute reads a single LEF file, and stops at the first end of a library."""
    return "\n".join(read_text(lef).replace("END LIBRARY", "") for lef in design.lefs) + "END LIBRARY\n"


def _plain_def(design: Design) -> str:
    """TritonRoute does not know the PORT keyword of pins, and needs the count of components to be right."""
    text = re.sub(r"\+ PORT\b", "", read_text(design.placed))
    return re.sub(
        r"(?ms)^COMPONENTS \d+ ;(.*?)^END COMPONENTS",
        lambda section: f"COMPONENTS {section[1].count(';')} ;{section[1]}END COMPONENTS",
        text,
    )
