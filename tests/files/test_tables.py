import io

import numpy as np
import pytest

import qode

A = [[-1.5, 0.25], [1250.5, -2.0]]
X0 = [1.5, -0.05, 3.0]
CLEAN = "-1.5,0.25\n1250.5,-2\n"


@pytest.fixture
def read(tmp_path):
    def read(field, content):
        path = tmp_path / "table.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        fields = {"A": np.eye(3), "x0": "uniform", "T": 1} | {field: path}
        return getattr(qode.load(**fields), field)

    return read


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(read, encoding, newline):
    text = ("Wärmeleitung\n" + CLEAN).replace("\n", newline)
    assert read("A", text.encode(encoding)).tolist() == A


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.strip(),
        "-1,5;0,25\n1250,5;-2\n",
        "-1.5;0.25\n1250.5;-2\n",
        "-1,5\t0,25\n1250,5\t-2\n",
        "-1.5,\t0.25\n1250.5,\t-2\n",
        '"-1,5","0,25"\n"1250,5","-2"\n',
        "sep=;\n-1,5;0,25\n1250,5;-2\n",
        "  -1.5   0.25\n1250.5  -2\n",
        "\n -1.5 , 0.25 \n\n,\n1250.5, -2,\n\n",
        "Run 3; heat, 2024\nu,v\n" + CLEAN,
        "# comment\n" + CLEAN + "% another\n",
        "name,u,v\nu,-1.5,0.25\nv,1250.5,-2\n",
        ",,\n,u,v\n,-1.5,0.25\n,1250.5,-2\n",
        ",0,1\n0,-1.5,0.25\n1,1250.5,-2.0\n",
        "0,1\n-1.5,0.25\n1250.5,-2.0\n",
        '"","V1","V2"\n"1",-1.5,0.25\n"2",1250.5,-2\n',
        "\N{MINUS SIGN}1.5,+.25\n1.2505D+03,-2.\n",
        "[[-1.5, 0.25],\n [1250.5, -2]]\n",
        "[-1.5 0.25; 1250.5 -2]",
        "A = [-1.5 0.25\n     1250.5 -2];\n",
        "% from the script\nA = [-1.5, ...\n 0.25; 1250.5, -2];",
        "[-1.5 1250.5; 0.25 -2]'",
        "array([[-1.5000e+00,\n  2.5000e-01],\n [ 1.2505e+03, -2.]], dtype=float32)",
        "[[np.float64(-1.5), np.float64(0.25)], [np.float64(1250.5), np.int64(-2)]]",
        "((-1.5, 0.25), (1250.5, -2))",
        "{{-3/2, 1/4}, {1.2505*^3, -2}}",
        "-3/2,2.5*10^-1\n1.2505\N{MULTIPLICATION SIGN}10^3,-2\n",
        "A =\n\n   1.0e+01 *\n\n   -0.1500    0.0250\n  125.0500   -0.2000\n",
        "A =\n\nCommon scale factor is 0.5\n\n  -3  0.5\n  2501  -4\n",
        "A =\n\n  Column 1\n\n  -1.5\n  1250.5\n\n  Column 2\n\n  0.25\n  -2\n",
        "       [,1]  [,2]\n[1,]   -1.5  0.25\n[2,] 1250.5 -2.00\n",
        '"V1" "V2"\n"1" -1.5 0.25\n"2" 1250.5 -2\n',
        '"","10","5"\n"7",-1.5,0.25\n"3",1250.5,-2\n',
        "        0     1\n0    -1.5  0.25\n1  1250.5 -2.00\n",
        "x,0.0,0.5\n0.0,-1.5,0.25\n0.5,1250.5,-2\n",
        ",0,1\n10,-1.5,0.25\n20,1250.5,-2\n",
        "index,u,v\n0,-1.5,0.25\n1,1250.5,-2\n",
        "m,1/2,-1/2\n1/2,-1.5,0.25\n-1/2,1250.5,-2\n",
        "age,0-4,5+\n0-4,-1.5,0.25\n5+,1250.5,-2\n",
        ",inf,nan\ninf,-1.5,0.25\nnan,1250.5,-2\n",
        *(f"{header}\n{CLEAN}" for header in ("i,j", "c(t),d(t)", "[I],[S]", "+,-", "x1,x10")),
        "(x, v) system\n" + CLEAN,
        "Time scale model 2\n" + CLEAN,
        "A = [-1.5 0.25;...\n 1250.5 -2]; % rates",
        "(* Created with the Wolfram Language *)\n{{-1.5, 1/4}, {1250.5, -2}}",
        "          S     I\n[1,]   -1.5  0.25\n[2,] 1250.5 -2.00\n",
        "I,-1.5,0.25\nj,1250.5,-2\n",
        "| u | v |\n|---|---|\n| -1.5 | 0.25 |\n| 1250.5 | -2 |\n",
        "Heat equation, dx = 0.1, exported 2024-01-05 12:30\n" + CLEAN,
        "2\N{MULTIPLICATION SIGN}2 Matrix{Float64}:\n -1.5 0.25\n 1250.5 -2.0\n",
    ],
)
def test_a_matrix_as_programs_write_it(read, text):
    assert read("A", text).tolist() == A


@pytest.mark.parametrize(
    "text",
    [
        "1.5,-0.05,3",
        "1.5\n-0.05\n3\n",
        "x0\n1.5\n-0.05\n3\n",
        "x0,1.5,-0.05,3\n",
        "1,5\n-0,05\n3\n",
        "1,5\n-0,05\n3,0\n",
        "1,5;-0,05;3\n",
        ",0\n0,1.5\n1,-0.05\n2,3.0\n",
        "i,0\n0,1.5\n1,-0.05\n2,3\n",
        "S,1.5\nI,-0.05\nR,3\n",
        "[S],1.5\n[I],-0.05\n[R],3\n",
        "|0>,1.5\n|1>,-0.05\n|2>,3\n",
        "i\n1.5\n-0.05\n3\n",
        "x0\n1,5\n-0,05\n3\n",
        "0    1.50\n1   -0.05\n2    3.00\ndtype: float64",
        "[1]  1.50 -0.05\n[3]  3.00\n",
        "c(1.5, -0.05, 3)",
        "[ 1.5  -0.05\n  3.  ]",
        "[\n  1.5,\n  -0.05,\n  3\n]",
        "species,amount\nu,1.5\nv,-0.05\nw,3\n",
    ],
)
def test_a_vector_as_a_row_or_column(read, text):
    assert read("x0", text).tolist() == X0


@pytest.mark.parametrize(
    "text",
    [
        "1+2i,-0.5j\ni,3",
        "1 + 2i   0 - 0.5i\n0 + 1i   3 + 0i",
        "1,0+2,0i;-0,5i\n1I;3",
        "[[1.+2.j  0.-0.5j]\n [0.+1.j  3.+0.j ]]",
        "[[1.  +2.j  0.00-0.5j]\n [0.  +1.j  3.  +0.j ]]",
        '[["1 + 2i", "-i/2"], ["i", 3]]',
        "{{2/2 + (4*I)/2, (-1*I)/2}, {I, 3}}",
        "1+2*I,-0.5*I\n0.0 + 1.0im,3",
    ],
)
def test_complex_entries(read, text):
    assert read("A", text).tolist() == [[1 + 2j, -0.5j], [1j, 3]]


@pytest.mark.parametrize(
    ("field", "text", "values"),
    [
        ("A", "i,0\n0,-i", [[1j, 0], [0, -1j]]),
        ("A", "0,-i\ni,0", [[0, -1j], [1j, 0]]),
        ("A", "i,2\n3,4", [[1j, 2], [3, 4]]),
        ("x0", "i\n1\n2", [1j, 1, 2]),
        ("x0", "[1.0 -2.0j 3.0]", [1, -2j, 3]),
    ],
)
def test_the_imaginary_unit_is_a_number_where_it_is_no_label(read, field, text, values):
    assert read(field, text).tolist() == values


@pytest.mark.parametrize("delimiter", [" ", ",", "\t"])
def test_savetxt_round_trips_exactly(read, delimiter):
    matrix = np.random.default_rng(1).normal(size=(5, 5, 2)) @ [1, 1j]
    text = io.StringIO()
    np.savetxt(text, matrix, delimiter=delimiter, header="A")
    assert np.array_equal(read("A", text.getvalue()), matrix)


@pytest.mark.parametrize(
    ("field", "text", "message"),
    [
        ("A", "1,2\n3,x", "line 2, entry 2: 'x' is not a number"),
        ("A", "1,O.5\n3,4", "line 1 was read as a header, as 'O.5'"),
        ("A", "#REF!,2\n3,4", "line 1 .* '#REF!'"),
        ("A", "1,2\n\n3,4,5", "line 1 has 2, line 3 3"),
        ("A", "1,,2\n3,4,5\n6,7,8", "line 1, entry 2: the cell is empty"),
        ("A", "1,nan\n3,4", "line 1.*not finite"),
        ("A", "1,2\n3,(4)", "line 2"),
        ("A", "1,2\n3,1_0", "line 2"),
        ("A", "1,2\n3,2*3", "line 2"),
        ("A", "1;2\n1.250;4", "line 2: 1.250 is ambiguous"),
        ("A", "1\t2\n1,250\t4", "line 2: 1,250 is ambiguous"),
        ("A", "1.5;2\n2,5;4", "one decimal mark"),
        ("A", "0,1\n-1,0\n1,0", "if line 1 numbers the columns"),
        ("A", "name,v,u\nu,1,2\nv,3,4", "not in the order of the rows"),
        ("A", "1,2\n3,4\nTotal,6", "line 3.*'Total'"),
        ("A", " \n", "empty"),
        ("x0", "1,5\n2,5\n3,5", "line 1.*commas are decimal marks"),
        ("A", "i,j\nj,1", "2 x 2 if 'i' stands for a number, and 1 x 1 if"),
        ("A", "nan,nan\nnan,1", "2 x 2 if 'nan'"),
        ("A", ",1,2\n3,4,5\n6,7,8", "3 x 3 if '' stands for a number, and 2 x 2 if"),
        ("A", "k,1,0\n1,-2,1\n0,1,-2", "3 x 3 if 'k'"),
        ("A", "sqrt(2),2*3\n2*3,1", "'.*' could be a label, or a number"),
        ("A", "-k,k\nk,1", "'-k' could be a label, or a number"),
        *[
            ("A", f"{title}\n1 2\n3 4", "line 1, .* could be a title or a factor")
            for title in (
                "scale 1000",
                "times 1e3",
                "(x1000)",
                "values times 2",
                "in units of 10^-3",
                "prefactor: 1e3",
            )
        ],
        *[
            ("A", f"{title}\n1 2\n3 4", "line 1, .* or a factor")
            for title in ("10-3 \xd7", "10³ \xd7", "A (x1000)", "A x1e3", "A *1e3", "A [1e3]")
        ],
        ("A", "nan,0.5,0.7\n0.5,-1,2\n0.7,2,3", "nan"),
        ("A", "NA,1,2\n1,-1,2\n2,2,3", "'NA'"),
        ("x0", "[-(1+2j), 0, 1]", "part of a formula"),
        ("x0", "[(1+2j)/3, 0, 1]", "part of a formula"),
        *[
            ("A", f"{title}\n1 2\n3 4", "line 1")
            for title in ("1000", "k 5", "x 1e3", "1.5 kg", "row 1 2 3")
        ],
        ("A", "Column 2\n1\n2\nColumn 1\n3\n4", "line 1: these columns do not continue"),
        ("A", "[[1, 2], [3, 4", "cut short"),
        ("A", "[[1; 2], [3; 4]]", "rows or blocks"),
        ("A", "[[1, 2], [3, 4]] * 10", "found '.*' too"),
        ("A", "1,2\n3,1/0", "line 2"),
        ("A", "1,2\n3,1/2i", "line 2"),
        ("x0", "2*3\n1\n2\n3", "line 1, '2.3', could be a title or data"),
        ("x0", "S,1\nI,0.5\nR,0.2\nD,0.1", "length 3, got 4 x 1"),
        ("x0", "x0\n1,5\n2,5\n3,5", "commas are decimal marks"),
        ("x0", "re,im\n1,0\n2,1\n3,0", "if the first column numbers the rows"),
        ("x0", '["1,5", 2]', "decimal point"),
        ("x0", "1\n2", "length 3, got 2 x 1"),
        ("x0", "n/a,2,3", "'n/a' was read as the label"),
    ],
)
def test_a_fault_is_named_with_its_line(read, field, text, message):
    with pytest.raises(qode.InputError, match=f"{field}: .*table.csv: .*{message}"):
        read(field, text)
