"""DataFrames in and out."""

import numpy as np
import pandas as pd
import pytest

import xlspares as xs
from tests.cases import EXAMPLE_1

LIST = {"P/N": ["007", "100E10", "C"], "Unit price": [5, 3, 2], "Expected demand": [1, 1.5, 2]}


@pytest.mark.parametrize(
    "shape",
    [
        lambda frame: frame,
        lambda frame: frame.set_index("P/N"),
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.astype(str),
        lambda frame: frame.astype({"P/N": "category"}).iloc[:, ::-1],
    ],
)
def test_a_frame_reads_as_its_file_does(shape):
    frame = pd.DataFrame(LIST | {"On hand": [np.nan, 1, None]})
    problem = xs.read_problem(shape(frame))
    assert problem.names == ("007", "100E10", "C")
    assert (problem.delta.tolist(), problem.on_hand.tolist()) == ([1, 1.5, 2], [0, 1, 0])


def test_narrow_floats_keep_their_prices():
    frame = pd.DataFrame({"price": np.array([0.1], "float32"), "demand": [5]})
    assert xs.solve(xs.read_problem(frame), 0.3).stock.tolist() == [3]


@pytest.mark.parametrize("price", [-3, "TBD"])
def test_a_frame_gets_its_files_error(tmp_path, price):
    frame = pd.DataFrame(LIST | {"Unit price": [5, price, 2]})
    frame.to_csv(tmp_path / "list.csv", index=False)
    errors = []
    for given in (frame, tmp_path / "list.csv"):
        with pytest.raises(xs.InputError, match=r'B3 \(row 3, "Unit price"\)') as caught:
            xs.read_problem(given)
        errors.append(str(caught.value))
    assert errors[0] == errors[1]


def test_an_argument_that_does_not_count_is_named():
    with pytest.warns(UserWarning, match="usage is not used"):
        xs.read_problem(pd.DataFrame(LIST), usage=100)


def test_a_plan_has_the_columns_of_the_json(cli):
    parts = pd.DataFrame(cli.json("optimize", "example1.csv", "--budget", 20)["parts"])
    frame = xs.solve(xs.read_problem("example1.csv"), 20).to_frame()
    assert set(parts) - set(frame) == {"description", "equal_stock"}
    pd.testing.assert_frame_equal(frame, parts[frame.columns])


@pytest.mark.parametrize(
    ("result", "column", "values"),
    [
        (lambda: xs.cost_curve(EXAMPLE_1, 7), "cost", [0, 2, 5, 7]),
        (lambda: xs.frontier(EXAMPLE_1, 2), "stock", [[0, 0, 0], [0, 0, 1]]),
        (lambda: xs.allocate([5, 2], [[1, 2], [0.5, 3]], 30), "stock", [1, 3, 1, 4]),
        (lambda: xs.redistribute([[1, 4]], [[5, 1]]), "to", [1]),
        (lambda: xs.plan_indenture([10_000, 10], [1, 0.9], [None, 0], 50), "stock", [0, 5]),
        (
            lambda: xs.plan_repairables([15, 5], [20, 10], [0.5, 1], [4, 6], 10, 150),
            "channels",
            [2, 3],
        ),
        (lambda: xs.aq_entitlements([50], 36), "first_line", [2]),
        (lambda: xs.simulate([0, 50], [0, 0], 1), "shortages", [0, 1]),
    ],
)
def test_other_results_are_frames_too(result, column, values):
    assert result().to_frame()[column].tolist() == values
