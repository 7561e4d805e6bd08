"""How much does it matter that power depends on gas?"""

from typing import Unpack

import polars as pl

from twin.errors import InputError
from twin.presentation.wording import in_words
from twin.results.pairs import Pairing
from twin.results.result import Result
from twin.results.totals import Floats
from twin.sampling.options import FixedSimulation, Options, simulating
from twin.sampling.sample import Sample
from twin.scenario.loading.reader import Overrides, Source, load
from twin.scenario.network import wiring
from twin.scenario.network.networks import COUPLINGS


@simulating
def couplings(
    scenario: Source,
    *,
    policy: str | None = None,
    set: Overrides = None,
    **simulation: Unpack[FixedSimulation],
) -> Result:
    """Run none, sequential and joint on the same random numbers; they stand in the `policy` column."""
    options = Options(**simulation)
    plant = load(scenario, set=set).under(policy)
    if not (burners := wiring.burners(plant)):
        raise InputError("no source of power has a 'fuel', so there is nothing to couple")
    sample = Sample({name: load(plant, set={"coupling": name}) for name in COUPLINGS}, options, keep=0)
    pairings = {name: Pairing(sample.estimators[name], sample.estimators["none"]) for name in COUPLINGS[1:]}

    def pair(batches: dict[str, Floats]) -> None:
        for name, pairing in pairings.items():
            pairing.add(batches[name], batches["none"])

    sample.listeners.append(pair)
    metrics = pl.concat([sample.fill().metrics(), *(p.frame(name) for name, p in pairings.items())])
    result = Result("couplings", plant, metrics, {}, sample.info(), tuple(sample.notes()), options.record())
    result.info["verdict"] = " ".join(
        (
            "{} goes short by {} if gas is assumed, by {} in the sequential method, "
            "and by {} when both networks are followed together."
        ).format(grid, *(in_words(result.figure(grid, "unserved", name)) for name in COUPLINGS))
        for grid in sorted({burner.network for burner in burners})
    )
    return result
