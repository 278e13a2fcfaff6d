"""SAF files written out cell by cell, against closed forms. The beam is 4 m along X, 200 × 400 mm, with Z vertical."""

import pytest

from kingpost_engine.formats import read_model
from kingpost_schemas.errors import InvalidModelError
from tests.engine.formats.spreadsheets import workbook

E, L, B, H = 2e8, 4, 0.2, 0.4
A, STRONG, WEAK = B * H, B * H**3 / 12, H * B**3 / 12
RIGID = dict.fromkeys(["ux", "uy", "uz", "fix", "fiy", "fiz"], "Rigid")
FREE = dict.fromkeys(RIGID, "Free")
MODEL = {"System of units": "Metric", "Global coordinate system": "Z vertical", "LCS of cross-section": "ZYX"}
MATERIAL = {"Name": "S", "E modulus": 200_000, "Poisson coefficient": 0.3, "Unit mass": 7850, "Thermal expansion": 1e-5}
SECTION = {"Name": "CS", "Material": "S", "Cross-section Type": "Parametric", "Shape": "Rectangle"}
SECTION["Parameters"] = "400; 200"
MEMBER = {"Name": "B", "Cross section": "CS", "Nodes": "N1; N2", "Segments": "Line", "LCS": "Z by vector"}
MEMBER |= {"Coordinate X": 0, "Coordinate Y": 0, "Coordinate Z": 1}
FIXED = {"Name": "S1", "Node": "N1", **RIGID}
PROP = {"Name": "S2", "Node": "N2", **FREE, "uz": "Rigid"}
LOAD = {"Name": "F", "Load case": "LC", "Coordinate system": "Global", "Direction": "Z"}
TIP = LOAD | {"Force action": "In node", "Reference node": "N2", "Value": -10}
ALONG = {"Force action": "On beam", "Coordinate definition": "Relative", "Origin": "From start"}
LINE = LOAD | ALONG | {"Member": "B", "Distribution": "Uniform", "Value 1": -3, "Start point": 0, "End point": 1}
HEAT = {"Name": "T", "Load case": "LC", "Member": "B", **ALONG, "Start point": 0, "End point": 1}
WEIGHT = [{"Name": "LC", "Load type": "Self weight"}]


def saf(model=(), member=(), section=(), end=(4, 0, 0), nodes=(), **sheets):
    points = [("N1", 0, 0, 0), ("N2", *end), *nodes]
    usual = {
        "Model": list((MODEL | dict(model)).items()),
        "StructuralMaterial": [MATERIAL],
        "StructuralCrossSection": [SECTION | dict(section)],
        "StructuralPointConnection": [("Name", "Coordinate X", "Coordinate Y", "Coordinate Z"), *points],
        "StructuralCurveMember": [MEMBER | dict(member)],
        "StructuralPointSupport": [FIXED],
        "StructuralLoadCase": [{"Name": "LC", "Load type": "Others", "Action type": "Variable"}],
    }
    return read_model(workbook(**usual | sheets))


def solved(**changes):
    return saf(**changes).solve()["cases"]["LC"]


def tip(**changes):
    return solved(**changes)["displacements"]["N2"]


@pytest.mark.parametrize(
    ("changes", "inertia"),
    [
        ({}, STRONG),
        ({"member": {"LCS Rotation [deg]": 90}}, WEAK),
        ({"member": {"LCS": "y by vector"}}, WEAK),
        ({"member": {"LCS": "y by point", "Coordinate X": 9, "Coordinate Y": 2, "Coordinate Z": 0}}, STRONG),
        ({"model": {"LCS of cross-section": "YZMinusX"}}, WEAK),
        ({"section": {"Cross-section Type": "Manufactured", "A": 1, "Iy [m4]": 3e-4, "Iz": 1e-5, "It": 1e-6}}, 3e-4),
    ],
)
def test_a_section_stands_along_local_z(changes, inertia):
    assert tip(StructuralPointAction=[TIP], **changes)["uz"] == pytest.approx(-10 * L**3 / (3 * E * inertia))


def test_local_loads_follow_a_right_handed_rotation():
    local = LINE | {"Coordinate system": "Local", "Direction": "Vector", "Vector 1(X;Y;Z)": "(1; 2; 3)"}
    reaction = solved(member={"LCS Rotation": 90}, StructuralCurveAction=[local])["reactions"]["N1"]
    assert [reaction[key] for key in ("fx", "fy", "fz")] == pytest.approx([-1 * L, 3 * L, -2 * L])


@pytest.mark.parametrize(
    ("member", "ey", "ez"),
    [
        (
            {
                f"Analysis {a} Eccentricity of {e} Node [mm]": v
                for a, v in (("Y", 50), ("Z", 80))
                for e in ("Beg", "End")
            },
            0.05,
            0.08,
        ),
        ({"Structural Z Eccentricity of Beg Node [mm]": 80}, 0, 0),
        ({"System line": "Bottom right"}, B / 2, H / 2),
    ],
)
def test_eccentricity_bends_a_pulled_member(member, ey, ez):
    moved = tip(member=member, StructuralPointAction=[TIP | {"Direction": "X", "Value": 100}])
    expected = [100 * e * L**2 / (2 * E * inertia) for e, inertia in ((ey, WEAK), (ez, STRONG))]
    assert [moved["uy"], moved["uz"]] == pytest.approx(expected)


def test_a_member_is_split_at_its_internal_nodes_with_its_loads_and_hinges():
    trapezoid = {"Distribution": "Trapez", "Value 1": -6, "Value 2": 0, "Origin": "From end", "End point": 0.75}
    forces = {"Reference member": "B", "Position x": 0.125, "Repeat (n)": 2, "Delta x": 0.5, "Value": -8}
    case = solved(
        member={"Internal nodes": "N4;N3"},
        nodes=[("N3", 1.5, 0, 0), ("N4", 3, 0, 0)],
        StructuralPointSupport=[FIXED, FIXED | {"Name": "S2", "Node": "N2"}],
        RelConnectsStructuralMember=[{"Name": "H", "Member": "B", "Position": "Both", **RIGID, "fiy": "Free"}],
        StructuralCurveAction=[LINE | trapezoid],
        StructuralPointAction=[LOAD | ALONG | forces],
    )
    assert list(case["members"]) == ["B.1", "B.2", "B.3"]
    far = (9 * 3 + 8 * 0.5 + 8 * 2.5) / L
    assert [case["reactions"][node]["fz"] for node in ("N1", "N2")] == pytest.approx([25 - far, far])


def test_a_polyline_carries_its_load_round_the_corner():
    case = solved(
        member={"Nodes": "N1;N2;N3", "Segments": "Line;Line"}, nodes=[("N3", 4, 2, 0)], StructuralCurveAction=[LINE]
    )
    assert [case["reactions"]["N1"][key] for key in ("fz", "mx", "my")] == pytest.approx([18, 6, -(12 * 2 + 6 * 4)])


@pytest.mark.parametrize(
    ("load", "fz"), [({}, 3 * 4), ({"Direction": "Vector", "Vector 1(X;Y;Z)": "(-3;0;-3)"}, 3 * 5 * 0.2 / 2**0.5)]
)
def test_a_projected_load(load, fz):
    case = solved(end=(4, 0, 3), StructuralCurveAction=[LINE | {"Location": "Projection"} | load])
    assert case["reactions"]["N1"]["fz"] == pytest.approx(fz)


def test_a_moment_and_a_support_on_the_member():
    support = {"Name": "S2", "Boundary condition": "On beam", "Member": "B", "Coordinate system": "Local"}
    support |= {"Coordinate definition": "Absolute", "Origin": "From end", "Position x": 1, **FREE, "uz": "Rigid"}
    case = solved(
        StructuralPointSupport=[FIXED | {"fiy": "Free"}, support],
        StructuralPointMoment=[TIP | {"Direction": "My", "Value": 6}],
    )
    assert case["reactions"]["B@3"]["fz"] == pytest.approx(2)


def test_heat_bows_a_member_away_from_its_warmer_faces():
    faces = {"Variation": "Linear", "TempT": 30, "TempB": 10, "TempL": 25, "TempR": 15}
    result = saf(StructuralCurveActionThermal=[HEAT | faces]).solve()
    moved = result["cases"]["LC"]["displacements"]["N2"]
    expected = [1e-5 * 20 * L, -1e-5 * 10 / B * L**2 / 2, -1e-5 * 20 / H * L**2 / 2]
    assert [moved[key] for key in ("ux", "uy", "uz")] == pytest.approx(expected)
    assert "left face" in result["warnings"][0]["detail"]


@pytest.mark.parametrize("behaviour", ["Standard", "Axial force only"])
def test_heat_on_part_of_a_member(behaviour):
    moved = tip(
        member={"Behaviour in analysis": behaviour},
        StructuralPointSupport=[FIXED, PROP | {"uy": "Rigid"}],
        StructuralCurveActionThermal=[
            HEAT | {"Variation": "Constant", "deltaT": 40, "Start point": 0.25, "End point": 0.5}
        ],
    )
    assert moved["ux"] == pytest.approx(1e-5 * 40 * 1)


@pytest.mark.parametrize(
    ("system", "EI", "k", "k_turn", "drop", "turn", "weight"),
    [
        ("Metric", E * STRONG, 2e3, 5e3, 0.012, 0.003, 7850 * 9.80665e-3 * A),
        (
            "Imperial",
            200_000 * 144 * 200 * 400**3 / 12**5,
            2,
            5 * 57.29577951308232,
            1,
            3 / 57.29577951308232,
            7.85 * 8e4 / 144,
        ),
    ],
)
def test_units(system, EI, k, k_turn, drop, turn, weight):
    model = {"System of units": system}
    springs = {"uz": "Flexible", "Stiffness Z": 2, "fiy": "Flexible", "Stiffness Fiy": 5}
    sprung = tip(model=model, StructuralPointSupport=[FIXED | springs], StructuralPointAction=[TIP])
    assert sprung["uz"] == pytest.approx(-10 * (1 / k + L**2 / k_turn + L**3 / (3 * EI)))
    assert tip(model=model, StructuralPointAction=[TIP])["uz"] == pytest.approx(-10 * L**3 / (3 * EI))
    settles = {"Name": "D", "Point support": "S1", "Load case": "LC"}
    moves = [settles | {"Direction": "Z", "Translation value": -12}, settles | {"Direction": "Ry", "Rotation value": 3}]
    assert tip(model=model, StructuralPointSupportDef=moves)["uz"] == pytest.approx(-drop - turn * L)
    assert solved(model=model, StructuralLoadCase=WEIGHT)["reactions"]["N1"]["fz"] == pytest.approx(weight * L)


@pytest.mark.parametrize("axis", "XYZ")
@pytest.mark.parametrize(("word", "sign"), [("", 1), ("minus ", -1)])
def test_weight_acts_against_the_vertical(axis, word, sign):
    case = solved(model={"Global coordinate system": f"{word}{axis} vertical"}, StructuralLoadCase=WEIGHT)
    assert case["reactions"]["N1"][f"f{axis.lower()}"] == pytest.approx(sign * 7850 * 9.80665e-3 * A * L)


@pytest.mark.parametrize(
    ("shape", "parameters", "tabled"),
    [
        # IPE 270 and hot-finished RHS 200 × 100 × 8, from the steel tables.
        ("I rolled", "270;135;10,2;6,6;15", {"A": 45.9e-4, "Iz": 5790e-8, "Iy": 420e-8, "J": 15.9e-8}),
        ("Tube", "200;100;8;12;8", {"A": 44.8e-4, "Iz": 2234e-8, "Iy": 739e-8, "J": 1804e-8}),
    ],
)
def test_rounded_sections(shape, parameters, tabled):
    section = saf(section={"Shape": shape, "Parameters": parameters}).document["sections"]["CS"]
    assert {key: section[key] for key in tabled} == pytest.approx(tabled, rel=5e-3)


def test_a_rigid_link():
    case = solved(
        nodes=[("N3", 5, 0, 0)],
        RelConnectsRigidLink=[{"Name": "R", "Nodes": "N2; N3", "Hinge position": "None", **RIGID}],
        StructuralPointAction=[TIP | {"Reference node": "N3"}],
    )
    assert case["reactions"]["N1"]["my"] == pytest.approx(-50)


def test_one_way_members_and_supports():
    ways = {"ux": "Tension only", "uz": "Flexible compression only", "Stiffness Z": 1}
    document = saf(
        member={"Behaviour in analysis": "Tension only"}, StructuralPointSupport=[FIXED, PROP | ways]
    ).document
    assert (document["members"]["B"]["kind"], document["members"]["B"]["only"]) == ("truss", "tension")
    only = {"ux": "negative", "uz": "positive"}
    assert document["supports"]["N2"] == {"fix": ["ux"], "springs": {"uz": 1000}, "only": only}


@pytest.mark.parametrize(("way", "held"), [("Compression only", 10), ("Tension only", 0)])
def test_a_compression_support_holds_a_downward_load(way, held):
    case = solved(StructuralPointSupport=[FIXED, PROP | {"uz": way}], StructuralPointAction=[TIP])
    assert [case["reactions"][node]["fz"] for node in ("N2", "N1")] == pytest.approx([held, 10 - held])


def test_explicit_combinations_are_kept_and_what_is_left_out_is_named():
    term = {"Load Factor 1": 1.5, "Multiplier 1": 0.8, "Load Case name 1": "LC"}
    combinations = [
        {"Name": "ULS", "Category": "ULS (Ultimate Limit State)", "Type": "Linear", **term},
        {"Name": "Code", "Category": "According National Standard", **term},
        {"Name": "Worst", "Category": "Not defined", "Type": "Envelope", **term},
    ]
    result = saf(
        nodes=[("Stray", 9, 9, 9)],
        member={"Eccentricty": 5},
        model={"Ignored groups": "Loads"},
        StructuralPointAction=[TIP],
        StructuralLoadCombination=combinations,
        StructuralSurfaceMember=[["Name", "Thickness"]],
        Sums=[[1]],
    ).solve()
    assert list(result["cases"]) == ["LC", "ULS"]
    assert result["cases"]["ULS"]["reactions"]["N1"]["fz"] == pytest.approx(12)
    left_out = " ".join(warning["detail"] for warning in result["warnings"] if warning["code"] == "left_out")
    assert [
        name for name in ("Code", "Worst", "Stray", "Eccentricty", "Sums", "Loads") if f"'{name}'" not in left_out
    ] == []


def test_a_header_in_another_unit_is_pointed_out():
    (warning,) = saf(member={"Analysis Z Eccentricity of Beg Node [m]": 0.2}).warnings
    assert "is read in mm" in warning["detail"]


def test_sheets_as_people_edit_them():
    rows = [["Loads on the tip"], [], [f" {name.upper()} " for name in TIP], [], [*list(TIP.values())[:-1], " -2,5"]]
    assert solved(**{"structural point action": rows})["reactions"]["N1"]["fz"] == pytest.approx(2.5)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"StructuralSurfaceMember": [{"Name": "Slab 1"}]}, r"slabs, walls or their openings \('Slab 1'\)"),
        ({"StructuralCurveMoment": [{"Name": "LM"}]}, r"line moments \('LM'\)"),
        ({"StructuralNovelty": [{"Name": "X"}]}, "Sheet 'StructuralNovelty' has objects"),
        ({"member": {"Segments": "Circular Arc"}}, r"row 2: 'B' is curved \(Circular Arc\)"),
        ({"member": {"Arbitrary definition": "AD1"}}, "'B' has a section that varies"),
        (
            {"member": {"Nodes": "N1;N9"}, "StructuralCurveAction": [LINE]},
            "'B' has 'N9' for Nodes, which is not defined",
        ),
        ({"member": {"Coordinate X": 1, "Coordinate Z": 0}}, "along its own length"),
        ({"member": {"Internal nodes": "N3"}, "nodes": [("N3", 2, 1, 0)]}, "lies 1 away"),
        (
            {"section": {"Cross-section Type": "Manufactured", "Profile": "HEA200"}},
            r"'CS' \(HEA200\) has no A, Iy, Iz or It",
        ),
        ({"section": {"Parameters": "400"}}, "has 1 Parameters"),
        ({"model": {"System of units": None}}, "does not give the System of units"),
        ({"nodes": [("N2", 1, 1, 1)]}, "row 4: 'N2' has the same name as row 3"),
        (
            {"StructuralMaterial": [{"Name": "S", "Poisson coefficient": 0.3}]},
            "'StructuralMaterial', row 2: .* has no E",
        ),
        ({"StructuralPointSupport": [FIXED | {"uz": "Non linear"}]}, "'S1' has 'Non linear' for uz"),
        ({"StructuralPointAction": [TIP | {"Value": "ten"}]}, "'ten' for Value"),
        ({"StructuralPointAction": [TIP | {"Load case": "LC9"}]}, "'LC9' for Load case"),
        ({"StructuralCurveAction": [LINE | {"End point": 50}]}, "a relative position runs from 0 to 1"),
        ({"StructuralCurveAction": [LINE | {"Eccentricity ey": 50}]}, "is eccentric"),
        ({"StructuralCurveAction": [LINE | {"Force action": "On edge"}]}, "'On edge' for Force action"),
        (
            {
                "StructuralCurveActionThermal": [
                    HEAT | {"Variation": "Linear", "TempT": 9, "TempB": 0, "TempL": 0, "TempR": 0}
                ]
            },
            "not linear over the section",
        ),
    ],
)
def test_what_would_change_the_answer_is_refused_by_name(changes, cause):
    with pytest.raises(InvalidModelError, match=cause) as raised:
        saf(**changes).check()
    assert len(raised.value.errors) == 1


TERM = {"Name": "C", "Category": "ULS", "Load factor 1": 1.5, "Load case name 1": "LC"}


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"section": {"Form code": 11}}, "principal axes are skew"),
        ({"section": {"A": 800}}, "states A far from"),
        ({"StructuralLoadCombination": [TERM]}, "has no Type"),
        ({"StructuralLoadCombination": [TERM | {"Category": "According to national standard"}]}, "design code"),
        ({"StructuralLoadCase": [{"Name": "LC", "Load type": "Selfweight load"}]}, "none is added"),
        ({"StructuralLoadCase": WEIGHT, "StructuralMaterial": [MATERIAL | {"Unit mass": 0}]}, "no member has weight"),
    ],
)
def test_what_is_doubtful_is_warned_of(changes, words):
    assert [words in warning["detail"] for warning in saf(**changes).solve()["warnings"]] == [True]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"member": {"Geometrical shape": "Circular Arc"}}, "is curved"),
        ({"member": {"Behavior in analysis": "Tension only"}}, "did you mean 'Behaviour in analysis'"),
        ({"StructualPointAction": [TIP]}, "did you mean 'StructuralPointAction'"),
        ({"StructuralLoadCombination": [TERM | {"Load factor 2": 1.2}]}, "has no Load case name 2"),
        ({"RelConnectsRigidLink": [{"Name": "K", "Nodes": "N1; N2", "Hinge position": "Both"}]}, "has no ux"),
    ],
)
def test_a_slip_that_would_change_the_answer_is_refused(changes, words):
    with pytest.raises(InvalidModelError, match=words):
        saf(**changes)


def test_one_way_parts_allow_play():
    prop = PROP | {"uz": "Compression only"}
    assert saf(StructuralPointSupport=[FIXED, prop]).document["analysis"] == {"allow_play": True}
