import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from shs_msa_plugin import fit
from shs_msa_plugin.api import curves
from shs_msa_plugin.api.blas import one_blas_thread
from tests.samples import STICKY, sample_file


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def test_a_fit_has_one_thread_and_gives_the_others_back_though_it_fails(tmp_path, monkeypatch):
    def failing(*_, **__):
        raise RuntimeError(f"with {threads()}")

    monkeypatch.setattr(curves, "analyse", failing)
    with threadpool_limits(2, "blas"):
        with pytest.raises(RuntimeError, match=r"with \{1\}"):
            fit(sample_file(tmp_path / "a.csv", STICKY))
        assert threads() == {2}


def test_the_last_of_two_overlapping_fits_gives_them_back():
    first, second = one_blas_thread(), one_blas_thread()
    with threadpool_limits(2, "blas"):
        first.__enter__()
        with second:
            first.__exit__(None, None, None)
            assert threads() == {1}
        assert threads() == {2}
