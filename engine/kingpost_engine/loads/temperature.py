"""Changes of temperature in a member: of its mean, and across its section."""

import numpy as np

from kingpost_engine.arrays import join
from kingpost_engine.loads.member_checks import loaded_members
from kingpost_engine.model.load_tables import Strains
from kingpost_engine.model.structure import Structure
from kingpost_engine.notation.dimensions import TEMPERATURE
from kingpost_engine.validation.load_list import LoadList
from kingpost_engine.validation.properties import materials_of, sections_of
from kingpost_engine.validation.reader import pick
from kingpost_schemas.loads import TemperatureLoad

_KEYS = ("change", "difference_y", "difference_z")


def read(loads: LoadList[TemperatureLoad], structure: Structure) -> list[Strains]:
    """Return a row of thermal strains for each load, and check that its member has an alpha and a depth."""
    members, reader, keys = structure.members, loads.reader, _KEYS[: structure.freedoms.dimension]
    member, on_bar = loaded_members(loads, members)
    every_member = np.arange(len(members.ids))
    loads.check_keys(_KEYS, keys)
    materials_of(reader, "members").require("alpha", np.isin(every_member, member), "for its temperature load")
    for key, across in zip(keys[1:], ("depth", "width"), strict=False):
        given = np.array([getattr(load, key) not in (None, 0) for load in loads.loads])
        loads.fault_where(given & on_bar, key, "would bend a truss member; make it a frame member with releases")
        sections_of(reader, "members").require(across, np.isin(every_member, member[given & ~on_bar]), f"for {key}")
    changes = join([loads.profiles(key, TEMPERATURE)[:, :, None] for key in keys], axis=2)
    alpha = pick(members.alpha, member)
    loads.warn_where(alpha == 0, "comes to nothing: its material's alpha is 0", "no_effect")
    return [Strains(loads.source, loads.case, alpha[..., None, None] * changes, member)]
