import pytest
import relu_minima


def test_every_entry_is_on_the_full_list_and_every_start_is_counted(five):
    result = relu_minima.explore(*five, width=3, lam=0.01, starts=60, seed=4)
    listed = {minimum.faces: minimum.loss for minimum in relu_minima.solve(*five, width=3, lam=0.01).minima}
    assert len(result.minima) > 1 and all(listed[minimum.faces] == minimum.loss for minimum in result.minima)
    ends, counts = result.exploration, [minimum.starts for minimum in result.minima]
    assert sum(counts) + ends.collapsed + ends.undecided == ends.starts == 60
    assert ends.good_turing == counts.count(1) / 60 and ends.seed == 4
    assert not result.complete and "from 60 starts" in repr(result)
    assert list(result.to_frame()["starts"]) == counts
    assert result.locate(result.sample(1)[0]).minimum == 1
    result.verify()


def test_a_stored_run_is_extended_to_the_same_bytes(five, tmp_path):
    problem = {"width": 4, "lam": 0, "output_bias": "free", "leak": 0.1}
    relu_minima.explore(*five, **problem, starts=5, db=tmp_path / "runs.db")
    relu_minima.explore(*five, **problem, starts=12, db=tmp_path / "runs.db").save(tmp_path / "stored.json")
    relu_minima.explore(*five, **problem, starts=12, threads=1).save(tmp_path / "fresh.json")
    assert (tmp_path / "stored.json").read_bytes() == (tmp_path / "fresh.json").read_bytes()
    assert relu_minima.load(tmp_path / "stored.json").exploration.starts == 12


@pytest.mark.parametrize("arguments", [{"starts": 0}, {"starts": 10**9}, {"seed": -1}, {"width": "all"}])
def test_bad_arguments_are_refused(five, arguments):
    with pytest.raises(ValueError, match=next(iter(arguments))):
        relu_minima.explore(*five, **({"width": 2, "lam": 1, "starts": 1} | arguments))
