"""Loads on members, turned into local axes."""

import numpy as np

from kingpost_engine.arrays import Bools, Floats, Ints, indices, join, of_variant, runs, stack
from kingpost_engine.model.structure import LineLoads, Members, PointLoads, Strains
from kingpost_engine.notation.dimensions import FORCE, FORCE_PER_LENGTH, LENGTH, MOMENT, PLAIN, TEMPERATURE
from kingpost_engine.validation.load_list import Kind, LoadList
from kingpost_engine.validation.properties import MemberProperties
from kingpost_engine.validation.reader import ModelReader, pick
from kingpost_schemas.loads import DistributedLoad, Misfit, PointLoad, SelfWeight, TemperatureLoad
from kingpost_schemas.values import FORCES

_OVERSHOOT = 1e-9
"""A position this small a fraction past an end of its member is round-off, and means the end."""

_TEMPERATURES = ("change", "difference_y", "difference_z")


class MemberLoadReader:
    def __init__(self, reader: ModelReader, members: Members, properties: MemberProperties) -> None:
        self._reader, self._members, self._properties = reader, members, properties
        self._dimension = reader.freedoms.dimension

    def points(self, loads: LoadList[PointLoad]) -> PointLoads:
        member = self._targets(loads)
        values = loads.components(FORCES, (FORCE, MOMENT))
        turn = self._reader.freedoms.transformation(pick(self._members.axes, member))
        is_local = np.array([load.axes == "local" for load in loads.loads])
        local = np.where(is_local[:, None], values, (turn @ values[..., None])[..., 0])
        bar = self._are_bars(member)
        for k in range(self._dimension, self._reader.freedoms.count):
            key = self._reader.freedoms.forces[k]
            loads.fault_where(bar & (np.abs(values[..., k]) > 0), key, "is a moment, which a truss member cannot carry")
        self._warn_of_bars(loads, bar)
        L = pick(self._members.L, member)
        return PointLoads(member, loads.case, local, self._on_member(loads, "at", loads.column("at", LENGTH), L))

    def lines(self, loads: LoadList[DistributedLoad]) -> LineLoads:
        member = self._targets(loads)
        direction = indices(["xyz".index(load.direction) for load in loads.loads])
        has = f"but a model {self._reader.freedoms.place} has no such direction"
        loads.fault_where(
            direction >= self._dimension, "direction", lambda _, i: f"is along {'xyz'[direction[i]]}, {has}"
        )
        self._warn_of_bars(loads, self._are_bars(member))

        unit = np.eye(3)[direction]
        local = np.einsum("vkij,kj->vki", pick(self._members.axes, member), unit)
        axes = np.array([load.axes for load in loads.loads])
        local[:, axes == "local"] = unit[axes == "local"]
        if (projected := axes == "projected").any():
            projection = np.where(projected, np.hypot(local[..., 1], local[..., 2]), 1.0)
            loads.warn_where(projection == 0, "is projected along its own member, and so comes to nothing", "no_effect")
            local *= projection[..., None]
        w = loads.profiles("w", FORCE_PER_LENGTH)[..., None, ::2]

        L = pick(self._members.L, member)
        is_partial = np.array([load.from_ is not None or load.to is not None for load in loads.loads])
        extent = self._extent(loads, L) if is_partial.any() else L[..., None] * (0.0, 1.0)
        values = local[..., : self._dimension, None] * w
        return LineLoads(member, loads.case, values, extent, is_partial, np.zeros_like(is_partial))

    def weights(self, loads: LoadList[SelfWeight]) -> LineLoads:
        if self._dimension == 1:
            loads.fault_where(np.ones(len(loads), dtype=bool), "kind", "has no down to act in, in a model on a line")
        heavy = ~self._members.is_spring
        self._properties.material.require("unit_weight", heavy, "for self-weight")
        self._properties.section.require("A", heavy, "for self-weight")
        weightless = ~(self._members.unit_weight[:, heavy] != 0).any(axis=1, keepdims=True)
        loads.warn_where(
            weightless & np.ones(len(loads), dtype=bool), "comes to nothing: no member has weight", "no_effect"
        )
        load, rank = runs(np.zeros(len(loads), dtype=int), np.full(len(loads), heavy.sum()))
        member = np.flatnonzero(heavy)[rank]
        weight = loads.column("factor", PLAIN)[:, load] * self._members.unit_weight[:, member]
        values = -(weight[..., None] * self._members.axes[..., : self._dimension, self._reader.up][:, member])
        extent = self._members.L[:, member, None] * (0.0, 1.0)
        everywhere = np.ones(len(member), dtype=bool)
        return LineLoads(member, loads.case[load], stack([values, values]), extent, ~everywhere, everywhere)

    def temperatures(self, loads: LoadList[TemperatureLoad]) -> Strains:
        member = self._targets(loads)
        keys = _TEMPERATURES[: self._dimension]
        loads.check_keys(_TEMPERATURES, keys)
        bar = self._are_bars(member)
        self._properties.material.require("alpha", self._among_members(member), "for its temperature load")
        for key, across in zip(keys[1:], ("depth", "width"), strict=False):
            given = np.array([getattr(load, key) not in (None, 0) for load in loads.loads])
            loads.fault_where(given & bar, key, "would bend a truss member; make it a frame member with releases")
            self._properties.section.require(across, self._among_members(member[given & ~bar]), f"for {key}")
        changes = join([loads.profiles(key, TEMPERATURE)[:, :, None] for key in keys], axis=2)
        alpha = pick(self._members.alpha, member)
        loads.warn_where(alpha == 0, "comes to nothing: its material's alpha is 0", "no_effect")
        return Strains(member, loads.case, alpha[..., None, None] * changes)

    def misfits(self, loads: LoadList[Misfit]) -> Strains:
        member = loads.targets("member")
        turns = [part.dof is not None and part.dof.startswith("r") for part in self._reader.model.members.values()]
        loads.fault_where(np.array([*turns, False])[member], "member", "cannot lengthen a rotational spring")
        strain = loads.column("length", LENGTH) / pick(self._members.L, member)
        values = np.zeros((*strain.shape, self._dimension, 3))
        values[:, :, 0] = strain[..., None]
        return Strains(member, loads.case, values)

    def _targets(self, loads: LoadList[Kind]) -> Ints:
        member = loads.targets("member")
        on_spring = np.append(self._members.is_spring, False)[member]
        loads.fault_where(on_spring, "member", "cannot act on a spring; load its nodes")
        member[on_spring] = -1
        return member

    def _are_bars(self, member: Ints) -> Bools:
        return np.append(~self._members.is_frame, False)[member]

    def _among_members(self, member: Ints) -> Bools:
        chosen = np.zeros(len(self._members.ids), dtype=bool)
        chosen[member[member >= 0]] = True
        return chosen

    def _warn_of_bars(self, loads: LoadList[Kind], bar: Bools) -> None:
        consequence = "it reaches the joints as from a simple span, axial is the mean, and stress leaves out bending"
        loads.warn_where(bar, f"acts between the joints of a truss member: {consequence}", "load_on_truss_member")

    def _extent(self, loads: LoadList[DistributedLoad], L: Floats) -> Floats:
        start = self._on_member(loads, "from", loads.column("from_", LENGTH, default=0.0), L)
        runs_to_end = np.array([load.to is None for load in loads.loads])
        end = self._on_member(loads, "to", np.where(runs_to_end, L, loads.column("to", LENGTH)), L)
        for key, blamed in (("from", runs_to_end), ("to", ~runs_to_end)):
            loads.fault_where(
                (start >= end) & blamed, key, "covers no length: it must end further along than it starts"
            )
        return stack([start, end])

    def _on_member(self, loads: LoadList[Kind], key: str, x: Floats, L: Floats) -> Floats:
        def predicate(variant: int, i: int) -> str:
            given, length = of_variant(x, variant)[i], of_variant(L, variant)[i]
            return f"has {key} = {given:.10g}, but the member runs from 0 to {length:.10g}"

        off = (x < -_OVERSHOOT * L) | (x > (1 + _OVERSHOOT) * L)
        loads.fault_where(off, key, predicate)
        return np.where(off, np.nan, np.where(x > (1 - _OVERSHOOT) * L, L, np.maximum(x, 0)))
