"""Finding public instances in checkouts. The files here are made up."""

import public
import pytest

TRIPS = "NAME: T1R0.5\nTYPE: MTVRPTWR\nDEMAND_SECTION\n1 0\n2 7\nRELEASE_TIME_SECTION\n1 0\n2 99\nDEPOT_SECTION\n1\n"


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    known = {"p1.txt": "1 2 3", "T1-trips.vrp": "1 0 2 7 1"}
    rows = [{"file": name, "repository": "a/b", "digest": public.digest(text)} for name, text in known.items()]
    monkeypatch.setattr(public, "reference", lambda _: rows)
    monkeypatch.setattr(public, "_files", public._files.__wrapped__)
    monkeypatch.setenv("LRPSIM_INSTANCES", str(tmp_path))

    def put(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return put


def test_a_namesake_of_another_set_is_not_taken(checkout):
    with pytest.raises(public.Missing, match=r"not found; clone github\.com/a/b"):
        public.locate("p1.txt")
    checkout("b/first/p1.txt", "1 2 4")
    with pytest.raises(public.Missing, match="differs"):
        public.locate("p1.txt")
    right = checkout("b/second/deep/p1", "1\t2\r\n3\r\n")
    assert public.locate("p1.txt") == right


def test_release_times_are_taken_out(checkout):
    checkout("b/T1R0.5.vrp", TRIPS)
    expected = "NAME: T1R0.5\nTYPE: MTVRPTW\nDEMAND_SECTION\n1 0\n2 7\nDEPOT_SECTION\n1\n"
    assert public.locate("T1-trips.vrp").read_text() == expected
