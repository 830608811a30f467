from tests.manual.pages import ROOT


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc")
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_every_example_is_copied(atolab, tmp_path):
    assert atolab("examples", tmp_path / "new" / "folder").status == 0
    copied = contents(tmp_path / "new" / "folder")
    assert copied == contents(ROOT / "examples")
    assert {"shuttle.yaml", "tables/times.csv"} <= set(copied)


def test_only_what_is_missing_is_written(atolab, tmp_path):
    atolab("examples", tmp_path)
    (tmp_path / "line.yaml").write_text("mine")
    (tmp_path / "train.yaml").unlink()
    (tmp_path / "shuttle.yaml").unlink()
    (tmp_path / "shuttle.yaml").symlink_to(tmp_path / "elsewhere")
    again = atolab("examples", tmp_path, "--json")
    assert again.json["copied"] == [str(tmp_path / "train.yaml")]
    assert again.json["differing"] == [str(tmp_path / "line.yaml"), str(tmp_path / "shuttle.yaml")]
    assert "line.yaml, which differs" in again.err
    assert (tmp_path / "line.yaml").read_text() == "mine"
    assert not (tmp_path / "elsewhere").exists()


def test_a_file_in_the_place_of_the_folder_is_refused(atolab, tmp_path):
    (taken := tmp_path / "taken").write_text("mine")
    refusal = atolab("examples", taken)
    assert (refusal.status, refusal.err) == (2, f"atolab: {taken}: File exists\n")


def test_a_missing_example_says_how_to_get_it(atolab, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert "`atolab examples` makes that folder" in atolab("run", "examples/shuttle.yaml").err
    atolab("examples")
    assert atolab("run", "examples/none.yaml").err == "atolab: examples/none.yaml: No such file or directory\n"
