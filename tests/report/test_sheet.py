from fairpagerank.report.sheet import Cell, Sheet, number, ranked


def test_the_best_and_second_are_marked_as_shown():
    cells = ranked([0.5, 0.99951, float("nan"), 0.9999, -0.2, 0.7])
    assert [cell.mark for cell in cells] == ["", "best", "", "best", "", "second"]
    assert r"\textbf{1.000} & -0.200 & \underline{0.700} \\" in Sheet("abcdef", [cells]).latex()


def test_csv_has_full_precision_and_no_formulas():
    sheet = Sheet(["=1+1", "x", "y"], [[Cell("a, b"), number(-1 / 3, ".1f"), number(None, "g")]])
    assert sheet.csv() == f'\'=1+1,x,y\n"a, b",{-1 / 3},\n'
