import pytest

from pdtools import PdtoolsError
from pdtools.network import memory


def test_a_table_larger_than_any_machine_is_refused_with_its_size():
    with pytest.raises(PdtoolsError, match=r"10,000,000 rows .* 1\.6e\+06 GB .*; ask for less\."):
        memory.require_memory(10**7, 10**7, complex, "ask for less")


def test_a_containers_limit_counts(monkeypatch, tmp_path):
    (unlimited := tmp_path / "none").write_text("max\n")
    (limited := tmp_path / "some").write_text("1000\n")
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [unlimited, tmp_path / "missing"])
    assert memory.available_bytes() > 10**7
    monkeypatch.setattr(memory, "_CONTAINER_LIMITS", [limited])
    assert memory.available_bytes() == 0
