import sys
import tempfile
import webbrowser
from pathlib import Path

import pytest

import ocpc


def test_files(reach, tmp_path):
    result = reach.solve()
    for name, start in {"a.svg": b"<?xml", "-b.png": b"\x89PNG", "c.pdf": b"%PDF"}.items():
        result.plot(tmp_path / name)
        assert (tmp_path / name).read_bytes().startswith(start)
    with pytest.raises(ocpc.OptionError, match="svg"):
        result.plot(tmp_path / "a.doc")
    with pytest.raises(FileNotFoundError, match=r"a\.json"):
        result.save(tmp_path / "none/a.json")


def test_a_notebook_shows_the_chosen_panels(reach, monkeypatch):
    monkeypatch.setitem(sys.modules, "ipykernel", sys)
    result = reach.solve()
    assert ">iteration<" in result.plot()._repr_svg_()
    picture = result.plot(panels=["power", "x[1]:x[2]"], convergence=False)._repr_svg_()
    assert ">power<" in picture
    assert ">u[1]<" not in picture
    assert ">iteration<" not in picture
    with pytest.raises(ocpc.OptionError, match="did you mean power"):
        result.plot(panels="powr").svg()


@pytest.mark.parametrize("opens", [True, False])
def test_a_script_opens_a_browser_or_names_the_file(reach, monkeypatch, tmp_path, capsys, opens):
    opened = []
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("DISPLAY", ":0")
    monkeypatch.setattr(webbrowser, "open", lambda address: opened.append(address) or opens)
    reach.simulate(u=[1, 1]).plot()
    (picture,) = Path(tmp_path).iterdir()
    assert opened == [picture.as_uri()]
    assert "<svg" in picture.read_text()
    assert (str(picture) in capsys.readouterr().err) != opens
