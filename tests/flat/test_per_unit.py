import pytest

from pdtools import PdtoolsError, flat


@pytest.mark.parametrize("mva", [1, 100, 750])
def test_megawatts_do_not_depend_on_the_base(mva):
    base = flat.Base(kv=400, mva=mva)
    assert base.ohms == pytest.approx(160_000 / mva)
    assert base.to_mw(flat.limit(base.from_ohms(80), 0).p_receive) == pytest.approx(2000)
    assert flat.branch(base.from_mw(1000), base.from_ohms(80), 0).mu == pytest.approx(0.5)


def test_a_base_must_be_positive():
    with pytest.raises(PdtoolsError, match="kv = 0"):
        flat.Base(kv=0)
