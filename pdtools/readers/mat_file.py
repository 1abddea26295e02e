"""``.mat`` files: tell the variants apart, and read those that can be read."""

from pathlib import Path

from pdtools.errors import PdtoolsError
from pdtools.network import Network
from pdtools.readers import files, mat_binary, octave_text
from pdtools.readers.case import find_case, from_case

_OTHER_VARIANTS = {
    b"MATLAB 7.3": "a version 7.3 (HDF5) file",
    b"\x89HDF": "an HDF5 file",
    b"Octave-1-": "in Octave's own binary format",
    b"\x1f\x8b": "packed with gzip",
}


def read_mat_file(path: Path) -> Network:
    """Read a saved struct, or saved ``baseMVA``, ``bus``, ``gen`` and ``branch``."""
    data = files.read_bytes(path)
    variant = next((name for mark, name in _OTHER_VARIANTS.items() if data.startswith(mark)), None)
    if not variant and mat_binary.recognises(data):
        variables = mat_binary.read_variables(data)
    elif not variant and octave_text.recognises(data):
        variables = octave_text.read_variables(data)
    else:
        raise PdtoolsError(
            f"the file is {variant or 'a version 4 or -ascii file, or is cut off'}, which is not "
            "read; in MATLAB or Octave, save it again with save('case.mat', 'mpc', '-v7')"
        )
    return from_case(find_case(variables), path.stem)
