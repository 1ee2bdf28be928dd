"""Bytes become the text that was written, or a clear error."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lrpsim
from scenarios.files.text import decoded, read_text

pytestmark = pytest.mark.filterwarnings("error")

NAMES = {
    "cp1252": ["Zürich", "Café", "Málaga", "Tromsø", "O’Brien", "Rent €", "Köln|Düsseldorf|Gießen"],
    "cp1250": ["Łęczyca|Kołobrzeg", "Łódź", "Plzeň|České Budějovice", "Győr|Pécs"],
    "cp1251": ["Москва", "Київ|Львів"],
    "cp1253": ["Αθήνα|Πάτρα"],
    "cp1254": ["İstanbul|Eskişehir|Muğla"],
    "cp1255": ["תל אביב|חיפה"],
    "cp1256": ["القاهرة|الرياض"],
    "cp1257": ["Rīga|Liepāja"],
    "cp874": ["กรุงเทพ|เชียงใหม่"],
    "cp932": ["東京|大阪"],
    "cp949": ["서울|부산"],
    "gbk": ["北京|上海"],
    "big5": ["台北|高雄"],
    **{name: ["A", "Zürich", "東京|大阪"] for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
}


def table(names):
    return "id,x,y,demand\n" + "".join(f"{name},0,{10 * k},5\n" for k, name in enumerate(names.split("|"), 1))


@pytest.fixture
def file(tmp_path):
    def write(data):
        (tmp_path / "table.csv").write_bytes(data)
        return tmp_path / "table.csv"

    return write


@pytest.mark.parametrize(("encoding", "names"), [(encoding, names) for encoding in NAMES for names in NAMES[encoding]])
def test_a_small_table_is_read_as_it_was_written(file, encoding, names):
    data = table(names).encode(encoding)
    text, found = decoded(file(data))
    assert text == table(names)
    assert data.decode(found).removeprefix("\ufeff") == text


def test_polish_names_become_the_ids(file):
    path = file(table("Łęczyca|Kołobrzeg").encode("cp1250"))
    scenario = lrpsim.load(path, [{"id": "D", "x": 0, "y": 0, "capacity": 100, "cost": 1}], capacity=10)
    assert [customer.id for customer in scenario.instance.customers] == ["Łęczyca", "Kołobrzeg"]
    assert decoded(path)[1] == "cp1250"


def test_an_accent_far_down_a_file_is_seen(file):
    text = table("|".join(["Bern"] * 30_000 + ["Zürich"]))
    assert read_text(file(text.encode("cp1252"))) == text


@pytest.mark.parametrize("encoding", ["cp850", "mac-roman", "iso8859-2", "utf-16-le"])
def test_the_setting_names_an_encoding(file, encoding):
    assert decoded(file(table("Köln").encode(encoding)), encoding) == (table("Köln"), encoding)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_setting_leaves_unicode_files_alone(file, encoding):
    assert read_text(file(table("Łódź").encode(encoding)), "cp1252") == table("Łódź")


@given(st.text(st.characters(codec="utf-8", exclude_characters="\0\r")), st.sampled_from(["utf-8", "utf-8-sig"]))
def test_utf_8_reads_back_exactly(tmp_path_factory, content, encoding):
    path = tmp_path_factory.getbasetemp() / "own.csv"
    path.write_bytes(f"id\n{content}\n".encode(encoding))
    assert read_text(path) == f"id\n{content}\n"


@pytest.mark.parametrize(
    ("data", "encoding", "said"),
    [
        (b"", None, "is empty"),
        (b"\xef\xbb\xbf\r\n", None, "is empty"),
        (b"\x89PNG\r\n\x1a\n" + bytes(range(256)), None, "not a text file"),
        (b"id,x\n1,2\n" + bytes(50), "cp1252", "not a text file"),
        ("id\nZürich\nKöln\nMalmö".encode()[:-1], None, "line 4.*cut off"),
        ("id\nZürich\n".encode("utf-16")[:-1], None, "line 2.*cut off"),
        ("id\nZürich\n".encode("cp1252"), "utf-8", "line 2.*set `encoding`"),
        (b"id\n", "cp9999", "not a known encoding"),
        (b"id\n", "hex", "not a known encoding"),
    ],
)
def test_what_cannot_be_read_is_named(file, data, encoding, said):
    with pytest.raises(lrpsim.InputError, match=said):
        read_text(file(data), encoding)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    with pytest.raises(lrpsim.InputError, match="no such file"):
        read_text(tmp_path / "missing.csv")
    with pytest.raises(lrpsim.InputError, match="this is a folder"):
        read_text(tmp_path)
