"""Nothing that a user wrote is lost when a command writes over a file."""

import gzip
import os
from pathlib import Path

import openpyxl
import pytest
import spacefilling as sf
from spacefilling._tables import open_table

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

FACTORS = "-f temp=20:80 -f load=1:5"
QUICK = f"{FACTORS} --effort 0.01"
UNITS = "# Rig 2, by Ann\ntemp,load,y\ndegC,N,mm\n25.50,1.5,7\n# new pump\n60,4.25,=A4\n# to do"
FILES = {
    "units": UNITS.encode(),
    "german": ("Größe\n" + UNITS).replace(",", ";").replace(".", ",").encode("cp1252"),
    "utf-16": UNITS.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "cp1251": "temp,load,заметка\n25,1.5,хорошо\n60,4,\n".encode("cp1251"),
    "comsol": b"% Model: a.mph\n% temp    load    B (T)\n25.5    1.5    7\n60    4    8\n",
    "quoted": b'"","temp","load","y"\n"1","25,5","1,5","7"\n"2","60","4","8"\n',
    "margins": b",temp,load,\r\n,25,1.5,\r\n,60,4,\r\n",
    "headerless": b"25 1.5\n60 4\n",
}


@pytest.mark.parametrize("kind", FILES)
def test_extend_in_place_changes_no_byte(shell, kind):
    Path("u.csv").write_bytes(FILES[kind])
    plain = shell(f"extend u.csv -n 3 {QUICK} --seed 1 -o plain.csv")
    assert plain[0] == shell(f"extend u.csv -n 3 {QUICK} --seed 1 -o ./u.csv")[0] == 0
    assert Path("u.csv").read_bytes().startswith(FILES[kind])
    assert sorted(os.listdir()) == ["plain.csv", "u.csv"]
    space = sf.Space({"temp": (20, 80), "load": (1, 5)})
    points = space.to_unit(open_table("u.csv"))
    assert points.shape == (5, 2)
    assert points.tolist() == space.to_unit(open_table("plain.csv")).tolist()


def test_extend_keeps_compression_and_bytes_that_it_cannot_read(shell):
    Path("u.csv.gz").write_bytes(gzip.compress(FILES["cp1251"]))
    for output in ("u.csv.gz", "copy.csv.gz"):
        assert shell(f"extend u.csv.gz -n 1 {QUICK} -o {output}")[0] == 0
        assert "хорошо".encode("cp1251") in gzip.decompress(Path(output).read_bytes())
    assert "such characters are lost" in shell(f"extend u.csv.gz -n 1 {QUICK}")[2]


def test_a_result_saved_during_the_search_is_kept(shell, monkeypatch):
    Path("u.csv").write_text("temp,load,y\n25,2,\n")

    def design(*arguments, real=sf.design, **options):
        Path("u.csv").write_text("temp,load,y\n25,2,7.5\n")
        return real(*arguments, **options)

    monkeypatch.setattr(sf, "design", design)
    assert shell(f"extend u.csv -n 1 {QUICK} -o u.csv")[0] == 0
    assert sf.read_table("u.csv").cells()["y"].tolist() == ["7.5", ""]


def test_a_workbook_with_more_than_the_table_is_backed_up(shell):
    assert shell(f"design -n 3 {QUICK} -o u.xlsx")[0] == 0
    assert shell(f"extend u.xlsx -n 1 {QUICK} -o u.xlsx")[0] == 0
    assert os.listdir() == ["u.xlsx"]
    book = openpyxl.load_workbook("u.xlsx")
    book.active.title = "March"
    book.create_sheet("Notes")["A1"] = "precious"
    book.save("u.xlsx")
    before = Path("u.xlsx").read_bytes()
    assert "u.xlsx.bak" in shell(f"extend u.xlsx -n 1 {QUICK} -o u.xlsx")[2]
    assert Path("u.xlsx.bak").read_bytes() == before
    assert len(sf.read_table("u.xlsx", sheet="March")) == 5


@pytest.mark.parametrize(
    "line", [f"design -n 3 {QUICK}", f"extend in.csv -n 1 {QUICK}", f"select in.csv -n 2 {FACTORS}"]
)
@pytest.mark.parametrize(
    "content",
    ["temp,load,y\n25,2,7\n", "# by Ann\ntemp,load\n25,2\n", "temp,load\nK,N\n25,2\n",
     "temp;load\n25;2\n", "precious", "\0" * 99],
)  # fmt: skip
def test_another_file_in_the_way_is_backed_up(shell, line, content):
    Path("in.csv").write_text("temp,load,y\n25,2,\n30,3,1\n70,4,2\n")
    Path("out.csv").write_text(content)
    Path("out.csv.bak").write_text("older")
    status, _, err = shell(f"{line} -o out.csv")
    assert (status, "out.csv.bak2" in err) == (0, True)
    assert (Path("out.csv.bak").read_text(), Path("out.csv.bak2").read_text()) == ("older", content)
    # Our own output is simply replaced.
    assert shell(f"{line} -o out.csv")[0] == 0
    assert len(os.listdir()) == 4


def test_select_in_place_keeps_the_other_rows_in_a_backup(shell):
    Path("u.csv").write_text(UNITS)
    assert shell(f"select u.csv -n 1 {FACTORS} -o u.csv")[0] == 0
    assert Path("u.csv.bak").read_text() == UNITS
    assert Path("u.csv").read_text().startswith("# Rig 2, by Ann\ntemp,load,y\ndegC,N,mm\n")


def test_a_picture_replaces_only_a_picture_of_ours(shell):
    Path("in.csv").write_text("a\n0.1\n0.7\n")
    Path("paper.svg").write_text("precious")
    for _ in range(2):
        assert shell("assess in.csv --plot paper.svg")[0] == 0
    assert Path("paper.svg.bak").read_text() == "precious"
    assert len(os.listdir()) == 3


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("run", "1 2", "3 4"),
        ("Run ID", "7 3", "8 9"),
        ("id", "008 009", "010 011"),
        ("case", "sim_09 sim_10", "sim_11 sim_12"),
        ("[run number]", "0 1", "2 3"),
        ("eval_id", "1.0 2.0", "3.0 4.0"),
        ("design_id", "1 2", "3 4"),
        ("job_id", "5071 5313", " "),
        ("count", "1 2", " "),
    ],
)
@pytest.mark.parametrize("output", ["u.csv", "v.csv"])
def test_a_column_that_numbers_the_runs_counts_on(shell, name, old, new, output):
    Path("u.csv").write_text("{},a\n{},0.1\n{},0.9\n".format(name, *old.split()))
    assert shell(f"extend u.csv -n 2 -f a=0:1 --effort 0.01 -o {output}")[0] == 0
    assert sf.read_table(output).cells()[name].tolist() == f"{old} {new}".split(" ")
