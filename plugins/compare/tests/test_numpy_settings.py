"""A comparison takes NumPy's numbers as it does Python's."""

import numpy as np

import talb_compare
import talbcore


def test_numpy_numbers_serve_as_settings(tmp_path):
    store, two = tmp_path / "runs.sqlite", np.int64(2)
    settings = {
        "runs": two,
        "seed": two,
        "workers": np.int64(1),
        "max_evaluations": np.array([5, 9]),
    }
    talb_compare.compare(talbcore.generate(8, seed=1), "rpw", store=store, quiet=True, **settings)
    assert talb_compare.verify(store, rerun=np.int64(1), quiet=True)["verified"]
