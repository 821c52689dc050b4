"""The bundled sheets against the theses' printed values and an independent calculation in plain floats."""

import csv
import math
from decimal import Decimal
from functools import cache

import pytest
from sheet_helpers import SHEETS, calcdsl

from calcdsl import load

RESULTS = {
    "spring": """F_1 3400 N; F_8 7400 N; i 8.25; K 1.17; d_v 14.67 mm; s_8 148 mm; n_v 5.998; z 7.5;
        tau_8 707.79 MPa; c_v 49.98 N/mm; L_9 128 mm; s_9 172 mm; t 44.67 mm; F_9 8600 N; tau_9 822.57 MPa;
        a 2.27; b 49.33 %; a_K 2.534; C 25.00 N/mm; L_0z 604 mm""",
    "spring_pairing": "C_min 24.88 N/mm; C_max 25.04 N/mm; n_single 38; n_paired 0; scrap 45 %",
    "yoke": """F_B 168763.4 N; F_A 136671 N; G 136671 N; sigma_t 187.4 MPa; k_1 1.78; p 118 MPa; k_2 2.82""",
    "yoke_links": """G 172329.7 N; phi 3.52 °; dy 32.54 mm; S 31150 N; sigma_t 65.83 MPa; k_1 4.633;
        p 10.33 MPa; k_2 29.53""",
    "bolt_torque": """R_p 409 MPa; E 173000 MPa; K_t 1.8338; F_max 294461 N; M_max 2289.9 N*m; F_i 226735 N;
        M_new 1763.2 N*m; M_old 1498.7 N*m; gamma_new 18.27 °; gamma_old 15.53 °; arc_new 12.44 mm;
        arc_old 10.57 mm; dl_new 0.18 mm; dl_old 0.15 mm; k_s 1.38484e6 N/mm; k_sp 6.48291e6 N/mm; C 0.1760;
        gamma_full 14.31 °; S_dr 1320.25 mm^2; S_w 2315.35 mm^2; T_s 375 °C; T_w 370 °C; T_p 385 °C""",
    "parting_plane": """n 80 mm; R_p 446.43 mm; m_p 465 mm; M_0 1510.85 N*m; M_R 1510.85 N*m;
        p_tc 11.2375 MPa; p_tb 19.845 MPa; p_td 8.548 MPa; F_s 167907 N""",
    "bolt_preload": """A_s 427.095 mm^2; sigma_i 384 MPa; F_i 164.004 kN; M_t 292.95 N*m; M_u 506.98 N*m;
        dL 0.2194 mm; dphi 26.33 °; dT 159.0 K; C 0.13575; F_s 172149 N; F_p 112149 N; k_0 3.163; k 11.33;
        F_n 82.002 kN; F_n30 213.2 kN; F_n50 246.0 kN; F_psi 87.85 kN""",
    "kaplan": """M_OL 5108 N*m; F_1 -35466 N; p_SM1 2.506 MPa; F_ax 527352 N; F_ax1 105470 N; F_L2 178805 N;
        F_L1 284276 N; sigma_o1 15.93 MPa; tau_k1 1.185 MPa; sigma_o2 202.4 MPa; F_ods 97667 N; F_R 80750 N;
        p_SM 5.991 MPa; F_bolt_max 23570 N; sigma_link 13.65 MPa; F_vz 5914 N; n_11 125.34 min^-1""",
    "frame": "M_A 17.184 kN*m",
    "beam": "M 6.075 kN*m; W 806.7 cm^3; sigma 7.531 MPa",
}
INPUTS = {
    "spring": "F c y D L_0 d n G E tau_A z_0 nu",
    "yoke": "m g l_1 l_2 side thread_name M R_e k_min w",
    "yoke_links": "m g l_1 l_2 side b dz f thread_name M R_e",
    "bolt_torque": "thread_name D_dr d_no l_v r notch nut D_m D_w d_w H_w d_p H_p h_o T_steam l_z f_z f_d",
    "parting_plane": "dp a D_1 D_2 delta h g s alpha k_1 k_2 n_1 n_2 d_p relief",
    "bolt_preload": "thread_name R_e S_p E f f_o d_o l_s d_p F psi",
    "kaplan": "L_R L_T e H n D f beta",
}


@cache
def result(sheet):
    return load(SHEETS / f"{sheet}.calc").evaluate()


def data(name):
    with open(SHEETS / "data" / name, encoding="utf-8") as file:
        return list(csv.reader(file))[1:]


def test_the_folder_passes_without_a_warning():
    ran = calcdsl("check", SHEETS)
    assert (ran.status, ran.err) == (0, "")
    # A sheet whose results are not listed here carries them as its own `expect` lines.
    others = {path.stem for path in SHEETS.glob("*.calc")} - set(RESULTS)
    assert [sheet for sheet in others if not result(sheet).expectations] == []


@pytest.mark.parametrize("sheet", RESULTS)
def test_results_have_their_names_units_and_values(sheet):
    for entry in RESULTS[sheet].split(";"):
        name, digits, *unit = entry.split()
        half_a_digit = 0.5001 * 10.0 ** Decimal(digits).as_tuple().exponent
        quantity = result(sheet)[name]
        assert quantity.value == pytest.approx(float(digits), abs=half_a_digit), name
        assert quantity.unit.replace("·", "*").replace("²", "^2") == "".join(unit), name


@pytest.mark.parametrize("sheet", INPUTS)
def test_inputs_keep_their_names(sheet):
    assert [name for name in INPUTS[sheet].split() if not result(sheet)[name].input] == []


@pytest.mark.parametrize(
    ("sheet", "count"),
    [
        ("spring", 19),
        ("spring_pairing", 4),
        ("yoke", 6),
        ("yoke_links", 3),
        ("bolt_torque", 11),
        ("bolt_preload", 3),
        ("kaplan", 16),
    ],
)
def test_printed_values_are_expected_and_met(sheet, count):
    assert [expectation.passed for expectation in result(sheet).expectations] == [True] * count


def test_states_of_the_spring_and_the_hanger():
    spring = result("spring")
    assert spring["F_j"].value == pytest.approx([0, 3400, 5400, 7400, 8600])
    assert spring["L_j"].value == pytest.approx([300, 232, 192, 152, 128])
    assert spring["L_zj"].value == pytest.approx([604, 468, 388, 308, 260])


def test_ranges_over_the_tolerances():
    stiffness, stress = result("spring")["c_s"], result("spring")["tau_9s"]
    assert (stiffness.min, stiffness.max) == pytest.approx((46.5, 53.5))
    assert stress.max == pytest.approx(1.07 * 822.57, abs=0.01)
    preload = result("bolt_preload")["F_is"]
    assert (preload.min, preload.max) == pytest.approx((138.0, 202.0), abs=0.05)


def test_each_spring_is_in_one_pair():
    batch = {int(number): float(c) for number, c in data("spring_batch.csv")}
    ordered, pairing = sorted(batch.values()), result("spring_pairing")
    pairs = list(zip(ordered[:42], reversed(ordered), strict=False))
    assert pairing["C"].value == pytest.approx([a * b / (a + b) for a, b in pairs])
    numbers = list(zip(pairing["spring_1"].value, pairing["spring_2"].value, strict=True))
    assert [(batch[a], batch[b]) for a, b in numbers] == pairs
    assert sorted(number for pair in numbers for number in pair) == sorted(batch)


def test_the_smallest_jack_is_chosen():
    assert result("yoke_links")["jack_model"].value == "P25-12HS"


def test_loss_of_preload_is_a_share_of_the_first_value():
    assert result("bolt_preload")["z_4"].value[-1] == pytest.approx(22.1, abs=0.05)


def test_blade_bolts_have_the_core_of_a_coarse_m24():
    ys = [float(y) for _, y in data("kaplan_blade_bolts.csv")]
    stresses = [527352 / 5 * 315 * y / sum(y * y for y in ys) / (math.pi * 20.319**2 / 4) for y in ys]
    assert result("kaplan")["sigma_bolt"].value == pytest.approx(stresses, rel=1e-4)


@pytest.mark.parametrize(("name", "column"), [("F_18", 2), ("F_12", 4)])
def test_control_force_over_the_blade_angle(name, column):
    forces = []
    for row in data("kaplan_blade_moment.csv"):
        beta = -math.radians(float(row[0]))
        tan_alpha = (145 / math.cos(beta) - 120) / 285
        forces.append(-float(row[column]) / (145 * (math.cos(beta) + math.sin(beta) * tan_alpha)))
    assert result("kaplan")[name].value == pytest.approx(forces)
