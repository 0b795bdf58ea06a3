import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

A = np.array([[4.0, 1], [2, 3]])


@pytest.fixture
def stata(stata):
    stata("matrix A = (4, 1 \\ 2, 3)\nmatrix rownames A = a b\nmatrix colnames A = e:x f:y")
    return stata


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        ("A' * A - 2 * A / 4", A.T @ A - A / 2),
        ("A'*A'", A.T @ A.T),
        ("-A + I(2)", np.eye(2) - A),
        ("inv(A)", np.linalg.inv(A)),
        ("invsym(A * A')", np.linalg.inv(A @ A.T)),
        ("invsym((1, 2 \\ 2, 4))", [[0, 0], [0, 0.25]]),
        ("cholesky(A * A')", np.linalg.cholesky(A @ A.T)),
        ("A # (1, 2)", np.kron(A, [1, 2])),
        ("A, (5 \\ 6) \\ J(1, 3, .)", [[4, 1, 5], [2, 3, 6], [np.nan] * 3]),
        ("1, -2 \\ sqrt(9), 2 * 2", [[1, -2], [3, 4]]),
        ("A[2, 1...]", [[2, 3]]),
        ("A[1..2, 2..2]'", [[1, 3]]),
        ('A["b", "f:"] * A', 3 * A),
        ('A["a".."b", "x"]', [[4], [2]]),
        ("nullmat(none) \\ vecdiag(A)", [[4, 3]]),
        ("diag(vec(A)[1..2, 1])", [[4, 0], [0, 2]]),
        ("hadamard(A, A)", A * A),
        ("corr((4, 1 \\ 1, 1))", [[1, 0.5], [0.5, 1]]),
        ('det(A), trace(A), rowsof(A), colnumb(A, "y"), el(A, 3, 1)', [[10, 7, 2, 2, np.nan]]),
        ("(1, .) * A", [[np.nan, np.nan]]),
    ],
)
def test_algebra(stata, expression, expected):
    stata(f"matrix B = {expression}")
    assert_allclose(stata.matrix("B"), expected)


@pytest.mark.parametrize(
    ("command", "code"),
    [
        ("matrix B = A + (1, 2)", 503),
        ("matrix B = A * (1, 2)", 503),
        ("matrix B = A + 1", 503),
        ("matrix B = A[1..3, 1]", 503),
        ('matrix B = A["z", 1]', 111),
        ("matrix B = inv((1, 2 \\ 2, 4))", 504),
        ("matrix B = inv(nullmat(none))", 503),
        ("matrix B = invsym(A)", 505),
        ("matrix B = cholesky((1, 2 \\ 2, 1))", 506),
        ("matrix B = J(1e6, 1e6, 0)", 915),
        ('matrix B = "text"', 109),
        ("matrix A[3, 1] = 0", 503),
        ("matrix A[2, 2] = A", 503),
        ("matrix rownames A = a b c", 503),
        ("matrix input A = (1 2 \\ 3)", 503),
        ("matrix list r(none)", 111),
        ("matrix drop A none", 111),
        ("matrix rownames A B = a", 198),
        ("scalar s = A", 109),
        ("scalar 1s = 1", 198),
        ("scalar list none", 111),
    ],
)
def test_refusals_leave_the_matrix_alone(stata, command, code):
    assert stata.error(command).code == code
    assert_array_equal(stata.matrix("A"), A)


def test_assigning_entries_leaves_copies_alone(stata):
    stata('matrix B = A\nmatrix B[1, 2] = (8 \\ 9)\nmatrix B[rownumb(B, "b"), 1] = A[1, 1] == 4')
    assert_array_equal(stata.matrix("B"), [[4, 8], [1, 9]])
    assert_array_equal(stata.matrix("A"), A)


def test_names_follow_the_algebra(stata):
    stata("matrix B = A' * A \\ 1, 2\nmatrix coleq B = _")
    matrix = stata.workspace.matrices["B"]
    assert (matrix.rows, matrix.columns) == (("e:x", "f:y", "r3"), ("x", "y"))


def test_list_layouts(stata):
    assert stata("matrix list A").splitlines() == [
        "",
        "A[2,2]",
        "   e: f:",
        "   x  y",
        "a  4  1",
        "b  2  3",
    ]
    stata("matrix S = (1, .5 \\ .5, 2)\nmatrix colnames S = 2.g 2.g#c.x")
    assert stata("matrix list S, format(%4.2f) title(T) noblank").splitlines() == [
        "symmetric S[2,2]:  T",
        "       2.  2.g#",
        "       g   c.x",
        "r1  1.00",
        "r2  0.50  2.00",
    ]
    assert stata("matlist (1, 2), noblank").splitlines() == [
        "             |        c1         c2",
        "-------------+----------------------",
        "          r1 |         1          2",
    ]


def test_a_wide_matrix_wraps(stata):
    lines = stata("matrix W = J(1, 20, 1/3)\nmatrix list W").splitlines()
    assert max(map(len, lines)) <= stata.workspace.out.linesize
    assert "".join(lines).count(".33333333") == 20


def test_scalars(stata):
    stata.load(price=[7.0])
    stata('scalar p = 2\nscalar define l = "text"\nscalar A = 3')
    assert stata("display p, scalar(p)") == "7 2\n"
    assert stata("scalar list p l") == "         p =          2\n         l = text\n"
    assert not stata.workspace.matrices
    assert stata("scalar drop _all\nscalar dir") == ""


def test_rename_dir_and_entries_by_row(stata):
    stata("matrix rename A C\nset obs 3\ngenerate x = C[_n, 2]")
    assert stata("matrix dir") == "            C[2,2]\n"
    assert_array_equal(stata.column("x"), [1, 3, np.nan])


def test_variables_to_matrices_and_back(stata):
    stata("svmat A, names(col)\nmkmat y x, matrix(B)")
    assert_array_equal(stata.matrix("B"), A[:, ::-1])


def test_cross_products_give_least_squares(stata):
    table = np.random.default_rng(3).normal(size=(30, 3))
    stata.load(y=table[:, 0], u=table[:, 1], v=table[:, 2])
    stata("matrix accum XX = u v\nmatrix vecaccum yX = y u v\nmatrix b = yX * invsym(XX)")
    design = np.column_stack([table[:, 1:], np.ones(30)])
    assert_allclose(stata.matrix("b")[0], np.linalg.lstsq(design, table[:, 0])[0])
    stata("matrix accum S = y u v, deviations noconstant\nmatrix symeigen X l = S")
    stata("matrix C = X * diag(l) * X' / 29")
    assert_allclose(stata.matrix("C"), np.cov(table.T))
