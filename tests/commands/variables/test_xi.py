import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

NAN = np.nan


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("i.rep78", "i.rep78"),
        ("i.foreign*weight", "i.foreign##c.weight"),
        ("i.foreign|weight", "c.weight i.foreign#c.weight"),
        ("i.foreign*i.heavy", "i.foreign##i.heavy"),
    ],
)
def test_xi_fits_the_model_that_factor_variables_fit(stata, old, new):
    stata("sysuse auto\ngenerate heavy = weight > 2500")
    stata(f"xi: regress price {old}, robust\npredict double a")
    stata(f"regress price {new}\npredict double b")
    assert_allclose(stata.column("a"), stata.column("b"), rtol=1e-9)


def test_names_coding_and_missing_values(stata):
    stata.load(g=[3, 1, NAN, 7], s=["b", "a", "", "a"])
    assert stata("xi i.g i.s").splitlines() == [
        "i.g               _Ig_1-7             (naturally coded; _Ig_1 omitted)",
        "i.s               _Is_1-2             (_Is_1 for s==a omitted)",
    ]
    assert stata.workspace.data.names == ["g", "s", "_Ig_3", "_Ig_7", "_Is_2"]
    assert_array_equal(stata.column("_Ig_3"), [1, 0, NAN, 0])
    assert_array_equal(stata.column("_Is_2"), [1, 0, NAN, 0])


def test_each_xi_drops_only_what_xi_made_with_its_prefix(stata):
    stata.load(g=[1, 2, 3], _Imine=[0, 0, 0])
    stata("xi i.g\nxi i.g, prefix(_k) noomit\nchar g[omit] 3\nxi i.g")
    assert stata.workspace.data.names == [
        "g",
        "_Imine",
        "_kg_1",
        "_kg_2",
        "_kg_3",
        "_Ig_1",
        "_Ig_2",
    ]


def test_long_names_that_start_alike_stay_apart(stata):
    stata.load(occupation1=[1, 2], occupation2=[2, 1])
    stata("xi i.occupation1 i.occupation2")
    assert stata.workspace.data.names[2:] == ["_Ioccupatio_2", "_Ioccupatioa2"]


def test_a_failed_command_leaves_the_data_alone(stata):
    stata.load(g=[1, 2, 3])
    assert stata.error("xi: regress nothing i.g").code == 111
    assert stata.workspace.data.names == ["g"]
