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
        "1+2*I,-0.5*I\n0.0 + 1.0im,3",
    ],
)
def test_complex_entries(read, text):
    assert read("A", text).tolist() == [[1 + 2j, -0.5j], [1j, 3]]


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
        ("x0", "1\n2", "length 3, got 2 x 1"),
        ("x0", "n/a,2,3", "'n/a' was read as the label"),
    ],
)
def test_a_fault_is_named_with_its_line(read, field, text, message):
    with pytest.raises(qode.InputError, match=f"{field}: .*table.csv: .*{message}"):
        read(field, text)
