"""The bees algorithm."""

from typing import ClassVar

import attrs
import numpy as np

from talb_bees._hive import Hive, ReviewDefaults
from talbcore import Search


@attrs.frozen
class BeesAlgorithm(ReviewDefaults):
    """Search around the `employed` best sites, most around the `elite` ones; the rest scout."""

    name: ClassVar[str] = "ba"

    population: int = attrs.field(default=80, validator=attrs.validators.ge(1))
    employed: int = attrs.field(default=40, validator=attrs.validators.ge(1))
    elite: int = attrs.field(default=2, validator=attrs.validators.ge(0))
    elite_onlookers: int = attrs.field(default=10, validator=attrs.validators.ge(1))
    onlookers: int = attrs.field(default=1, validator=attrs.validators.ge(1))

    def __attrs_post_init__(self) -> None:
        if not self.elite <= self.employed <= self.population:
            raise ValueError(
                f"elite ({self.elite}) may not exceed employed ({self.employed}), "
                f"nor employed the population ({self.population})"
            )

    def run(self, search: Search) -> None:
        hive, ranks = Hive(search, self.population), np.arange(self.employed)
        visits = ranks.repeat(np.where(ranks < self.elite, self.elite_onlookers, self.onlookers))
        while True:
            best_sites = hive.costs().argsort(kind="stable")[: self.employed]
            hive.sources = [hive.sources[site] for site in best_sites.tolist()]
            hive.forage(visits)
            hive.sources += hive.scout(self.population - self.employed)
