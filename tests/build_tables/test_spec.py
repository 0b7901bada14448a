import pytest

import build_tables
import rshdb
from build_tables._spec import resolve

CLEAN = """# Größe: klein
name = "mine"
version = 2

[limits]
gaunt = 3
dunlap = [2, 1, 1, 0]
wigner = 5
"""


@pytest.mark.parametrize(
    "data",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")),
        *(CLEAN.replace("\n", end).encode() for end in ("\r\n", "\r", "  \n\n")),
        *(
            CLEAN.replace("# Größe: klein", f'description = "{text}"  # {text}').encode(encoding)
            for encoding, text in {
                "cp932": "結合係数の表",
                "gbk": "乗",
                "big5": "功",
                "cp949": "표",
                "cp1251": "Таблица",
            }.items()
        ),
        *(CLEAN.replace("Größe", "表").replace(" = ", "\u3000= ").encode(encoding) for encoding in ("utf-8", "cp932")),
        CLEAN.replace(" = ", "\xa0= ").encode("cp1252"),
        CLEAN.upper().encode(),
        CLEAN.title().replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("[limits]", "").encode(),
        CLEAN.replace("[2, 1, 1, 0]", '"2/1/1/0"').replace("= 3", '= "3"').replace("= 5", "= 5.0").encode(),
        CLEAN.replace(" = ", "\xa0=\t").encode(),
    ],
)
def test_a_spec_as_people_save_it_equals_the_clean_one(tmp_path, data):
    (tmp_path / "spec.toml").write_bytes(data)
    assert resolve(tmp_path / "spec.toml", {}) == ((3, 4, (2, 1, 1, 0), 16, 5, ()), "mine@2", None)


def test_paths_with_spaces_accents_and_a_tilde(home, tmp_path):
    (tmp_path / "mes données").mkdir()
    (tmp_path / "mes données" / "spéc 1.toml").write_text(CLEAN)
    build_tables.build("~/mes données/spéc 1.toml", "~/mes données/été 1.h5")
    assert rshdb.open("~/mes données/été 1.h5").info.release == "mine@2"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("guant = 3", "'guant'; did you mean 'gaunt'"),
        ("[limit]\ngaunt = 3", "'limit'; did you mean 'limits'"),
        ("[limits]\nwinger = 3", "'winger'; did you mean 'wigner'"),
        ("gaunt = -2", "gaunt .* not -2; the nearest is 0"),
        ("gaunt = 2.4", "not 2.4; the nearest is 2"),
        ("gaunt = 1000", "the nearest is 96"),
        ("gaunt = inf", "the nearest is 96"),
        ("coupling = 49", "the nearest is 48"),
        ("coupling = 2.5", "whole number"),
        ("gaunt = nan", "gaunt must be"),
        ("gaunt = true", "gaunt must be"),
        ('wigner = "many"', "wigner .* 'many'"),
        ("dunlap = [1, 2]", "four limits"),
        ("dunlap = [22, 1, 1, 1]", "3-j .* nearest is 21.*overflow"),
        ("gaunt = 1\nGAUNT = 2", "twice"),
        ("gaunt = 1\n[limits]\ngaunt = 2", "twice"),
        ("gaunt: 1", "not valid TOML.*line 1"),
        ("limits = 3", "must be a table"),
        ("# nothing", "empty"),
        ('name = "a/b"', "name must be"),
        ('name = "full"\ngaunt = 3', "published release"),
        ("version = 2", "needs a name"),
        ('digest = "abc"', "64 hexadecimal"),
    ],
)
def test_a_mistake_names_itself(tmp_path, text, message):
    (tmp_path / "spec.toml").write_text(text)
    with pytest.raises(ValueError, match=f"spec.toml.*{message}"):
        build_tables.build(tmp_path / "spec.toml", tmp_path / "s.zarr")


def test_a_release_with_other_limits_is_not_that_release():
    assert resolve("FULL", {"gaunt": 32}).release == "full@2"
    assert resolve("full@1", {"gaunt": 32}).release == "full@1"
    assert resolve("full@1", {"coupling": 16})[1:] == (None, None)
    assert resolve("full", {"gaunt": 31})[1:] == (None, None)
