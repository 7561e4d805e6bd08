import pytest
from distributed import LocalCluster

import twin
from tests.support import PLANTS
from twin.sampling import same_code


def package(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return same_code.fingerprint(folder)


def test_only_the_code_decides_the_fingerprint(tmp_path):
    checkout = package(tmp_path / "a", {"plant/unit.py": b"x = 1\n"})
    installed = {"plant/unit.py": b"x = 1\r\n", "dashboards/app.py": b"", "plant/unit.pyc": b""}
    assert package(tmp_path / "b", installed) == checkout
    assert package(tmp_path / "c", {"plant/unit.py": b"x = 2\n"}) != checkout
    assert package(tmp_path / "d", {"plant/crew.py": b"x = 1\n"}) != checkout


def test_a_worker_with_other_code_is_refused_at_the_start_and_later():
    def load_other_code():
        from twin.sampling import same_code

        same_code.loaded_fingerprint = lambda: "another commit"

    with (
        LocalCluster(
            n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
        ) as cluster,
        cluster.get_client() as client,
    ):

        def run(**options):
            plant, address = PLANTS / "three-plus-one.yaml", cluster.scheduler_address
            return twin.run(plant, set={"horizon": "1 yr"}, engine="simpy", scheduler=address, **options)

        assert run(replications=2).info["replications"] == 2
        with pytest.raises(twin.InputError, match="--scheduler: not every worker runs the same"):
            run(replications=50_000, progress=lambda done, _: done and client.run(load_other_code))
        with pytest.raises(twin.InputError, match=r"--scheduler tcp.*not every worker runs the same"):
            run(replications=2)
        client.run(exec, "import sys; sys.modules['twin.sampling.same_code'] = None")
        with pytest.raises(twin.InputError, match=r"--scheduler tcp.*not every worker runs the same"):
            run(replications=2)
