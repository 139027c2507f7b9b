import ast
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fdtd
from fdtd import GHz, mm
from fdtd.postproc.analytic import mie
from fdtd.postproc.fields import surfaces
from fdtd.validation import (
    CASES,
    catalog,
    document,
    filters,
    iris_reference,
    nec,
    outcome,
    resonators,
    run_rows,
    runner,
    spheres,
    spoils,
    text,
    validate,
)
from fdtd.validation.case import Case, Solver
from fdtd.validation.families import FAMILIES, Family, matches


class OneThread(Solver):
    def run(self, simulation, steps):
        return simulation.run(steps=steps, threads=1, progress=False)


class WrongPermittivity(OneThread):
    def run(self, simulation, steps):
        objects = [
            replace(each, material=fdtd.Dielectric(1.05 * np.mean(each.material.permittivity)))
            for each in simulation.objects
        ]
        return super().run(replace(simulation, objects=objects), steps)


def failed(name, solver):
    found = runner.run_case(CASES[name], solver)
    assert not found.error
    return [row.name for row in found.rows if not row.passed]


def test_a_permittivity_5_percent_off_fails():
    assert failed("guide_slab", OneThread()) == []
    assert failed("guide_slab", WrongPermittivity()) == ["S11", "S21"]


@pytest.mark.parametrize(
    ("flipped", "expected"),
    [((3, 4, 5), "Size of the far field"), (range(6), "Phase of the far field")],
)
def test_a_wrong_sign_in_the_transform_fails(monkeypatch, flipped, expected):
    solver, right = OneThread(), surfaces.equivalent_currents
    assert failed("hertzian_dipole", solver) == []

    def wrong(patch, phasors):
        sheet = right(patch, phasors)
        return replace(
            sheet, moments={c: -m if c in flipped else m for c, m in sheet.moments.items()}
        )

    monkeypatch.setattr(surfaces, "equivalent_currents", wrong)
    assert expected in failed("hertzian_dipole", solver)


def test_a_broken_case_fails_and_a_later_run_adds_to_the_record(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(catalog.CASES, "broken", Case("broken", "", lambda solve: 1 / 0))
    assert not validate(["broken", "parallel_plates"], out=tmp_path)
    assert "FAIL: ZeroDivisionError" in capsys.readouterr().out
    assert (tmp_path / "parallel_plates.png").stat().st_size > 1000
    assert validate(["empty_wr90"], out=tmp_path)
    cases = json.loads((tmp_path / "validation.json").read_text())["cases"]
    passed = {case["name"]: case["passed"] for case in cases}
    assert passed == {"broken": False, "parallel_plates": True, "empty_wr90": True}


def test_a_run_that_does_not_converge_fails():
    class Impatient(Solver):
        def run(self, simulation, steps):
            return simulation.run(steps=300, threads=1, progress=False)

    assert "converged" in runner.run_case(CASES["empty_wr90"], Impatient()).error


def test_selection():
    assert len(catalog.select((), False)) == sum(map(len, catalog.GROUPS.values()))
    assert not set(catalog.GROUPS) & set(CASES)
    assert all(case.quick for case in catalog.select(["wires", "horn"], True))
    with pytest.raises(fdtd.ModelError, match="horn"):
        catalog.select(["hron"], False)
    with pytest.raises(fdtd.ModelError, match="quick"):
        catalog.select(["horn"], True)


def test_the_page_comes_from_the_record_alone(tmp_path, monkeypatch):
    monkeypatch.setattr(text, "MODEL_LIMITS", {"horn_gain": ("Horns", lambda rows: rows[0].name)})
    model = {"kind": "approximate", "source": "S", "tolerance": 1, "finding": "No edges."}
    rows = [fdtd.Comparison("|Γ|", [1, 3.25], 1, x=[0, 1], **model)]
    outcomes = [outcome.Outcome(name, rows, "", [], 1.0, 1, "A machine", "1") for name in CASES]
    outcome.write(tmp_path / "part.json", outcomes[1:])
    with pytest.raises(fdtd.ModelError, match=f"fdtd validate {outcomes[0].name} --out"):
        document.write(tmp_path / "part.json", tmp_path)
    outcome.write(tmp_path / "whole.json", outcomes)
    document.write(tmp_path / "whole.json", tmp_path)
    page = (tmp_path / "validation.md").read_text("utf-8")
    assert page.count(r"| \|Γ\|, worst at x = 1 | 3.25 |") == len(CASES)
    assert all(f"### `{group}`" in page for group in catalog.GROUPS)
    assert "edges." in page and (tmp_path / "figures" / "horn_gain.png").exists()


@pytest.mark.skipif(not shutil.which("nec2c"), reason="needs nec2c")
@pytest.mark.parametrize("folder", [nec.DATA, nec.DATA / "decks"], ids=["models", "decks"])
def test_the_stored_nec_results_are_those_of_their_decks(folder):
    stored = json.loads((folder / nec.RESULTS.name).read_text())
    assert sorted(stored) == sorted(deck.stem for deck in folder.glob("*.nec"))
    for name, rows in stored.items():
        assert np.allclose(nec.run(folder / f"{name}.nec"), rows, rtol=1e-3, atol=0.011)


def test_a_group_keeps_its_released_name():
    assert catalog.select(["studies"], False) == catalog.select(["model_limits"], False)


def test_every_case_states_its_spoil_and_every_family_has_cases():
    assert [name for name, case in CASES.items() if not case.spoil] == []
    for family in FAMILIES:
        assert all(any(matches(name, p) for name in CASES) for p in family.cases.split("|"))


def test_spoiling_passes_only_if_a_row_of_each_case_fails(tmp_path, monkeypatch, capsys):
    assert validate(["guide_slab"], out=tmp_path / "none", spoil=True)
    assert not (tmp_path / "none").exists()
    harmless = spoils.Spoil("nothing", lambda model: model)
    refused = spoils.Spoil("no band", lambda model: replace(model, band=None))
    for name, spoil in (("harmless", harmless), ("refused", refused)):
        monkeypatch.setitem(CASES, name, replace(CASES["guide_slab"], name=name, spoil=spoil))
    assert not validate(["harmless", "refused"], spoil=True)
    assert "No row fails in: harmless, refused." in capsys.readouterr().out


@pytest.mark.filterwarnings("ignore::fdtd.ValidityWarning", "ignore::fdtd.AccuracyWarning")
def test_a_plate_over_a_horn_is_more_than_its_finding_explains():
    scenario = fdtd.scenario("sectoral_horn")
    model = spoils.BLOCKED.apply(scenario.build(apex=50 * mm))
    rows = scenario.compare(model.run(threads=1, progress=False), apex=50 * mm)
    assert all(row.finding for row in rows) and not all(row.passed for row in rows)


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        ({}, "no row that can fail"),
        ({"tolerance": 1, "finding": "Why."}, "how much"),
        ({"tolerance": 1, "finding": "Why.", "finding_up_to": np.inf}, "how much"),
    ],
)
def test_a_case_that_cannot_fail_fails(options, complaint):
    row = fdtd.Comparison("R", 1, 1, kind="approximate", source="S", **options)
    assert complaint in runner.run_case(Case("lax", "", lambda solve: [row]), Solver()).error


def test_each_finding_in_the_package_states_its_bound():
    root = Path(fdtd.__file__).parent
    for file in [*root.glob("validation/*.py"), *root.glob("scenarios/*.py")]:
        for node in ast.walk(ast.parse(file.read_bytes())):
            given = {keyword.arg for keyword in getattr(node, "keywords", ())}
            if getattr(getattr(node, "func", None), "attr", "") == "explained":
                continue  # which works the bound out
            assert "finding" not in given or "finding_up_to" in given, (file.name, node.lineno)


def test_a_warning_is_a_row_and_the_balance_spans_the_band():
    class Doubtful(OneThread):
        def run(self, simulation, steps):
            result = super().run(simulation, steps)
            layout = replace(result.layout, warnings=("Too coarse.",))
            return fdtd.Result(replace(result._data, layout=layout))

    rows = {row.name: row for row in runner.run_case(CASES["monopole"], Doubtful()).rows}
    assert rows[run_rows.WARNING].source == "Too coarse."
    for name in (run_rows.BALANCE, run_rows.RADIATED):
        assert rows[name].verdict == "pass" and rows[name].x[[0, -1]] == pytest.approx((0.24, 0.36))


@pytest.mark.filterwarnings("ignore::fdtd.AccuracyWarning")
def test_a_balance_that_was_not_measured_is_not_stated():
    box = {"boundaries": fdtd.Boundaries("pec"), "domain": ((0, 0, 0), (0.05, 0.04, 0.03))}
    source = fdtd.PointSource((0.02, 0.02, 0.01), "z")
    lossy = fdtd.Box(*box["domain"], fdtd.Dielectric(1, conductivity=0.01))
    for objects in ([], [lossy]):
        model = fdtd.Simulation((2 * GHz, 3 * GHz), objects, sources=[source], **box)
        result = model.run(steps=300, threads=1, progress=False)
        assert "Power balance: not measured" in result.summary()
        assert run_rows.balance_rows([result]) == []


def test_a_family_is_quoted_by_its_worst_row():
    def found(name, error):
        row = fdtd.Comparison("Q", error, 0, tolerance=1, kind="exact", source="S")
        return outcome.Outcome(name, [row], "", [], 1.0, 1, "A machine", "1")

    errors = {"q_a": 0.1, "q_b": 0.7, "other": 9}
    family = Family("", "q_*", "Q")
    assert family.worst({name: found(name, e) for name, e in errors.items()})[0] == "q_b"
    assert family.worst({"q_b": found("q_b", 9), "q_c": found("q_c", np.nan)})[0] == "q_c"


def test_mode_matching_conserves_power_and_sees_no_iris_as_none():
    design, f = filters.FILTERS["wr90_two"], np.array([9.9, 10.3]) * GHz
    s11, s21 = iris_reference.scattering(design, f)
    assert abs(s11) ** 2 + abs(s21) ** 2 == pytest.approx(1)
    _, s21 = iris_reference.scattering(design._replace(openings=(design.width,) * 3), f)
    beta = np.sqrt((2 * np.pi * f / fdtd.C0) ** 2 - (np.pi / design.width) ** 2)
    assert s21 == pytest.approx(np.exp(-1j * beta * (sum(design.cavities) + 3 * design.thickness)))


def test_a_pole_of_a_sphere_is_a_peak_of_mies_series():
    (pole,) = resonators.sphere_poles(40, 0.7, 0.71)
    hertz = (pole.real + pole.imag * np.array([-1, 0, 1])) * spheres.HERTZ
    magnetic = mie.coefficients(hertz, spheres.RADIUS, 40)[1][:, 1]
    assert abs(magnetic) ** 2 == pytest.approx([0.5, 1, 0.5], abs=0.02)
