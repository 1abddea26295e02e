"""Many snapshots of one network: profiles in, energy-weighted totals out, on any executor."""

from pdtools.studies.fuels import fuel_mix
from pdtools.studies.study import Study, run
from pdtools.studies.synthetic import synthetic_profiles

__all__ = ["Study", "fuel_mix", "run", "synthetic_profiles"]
